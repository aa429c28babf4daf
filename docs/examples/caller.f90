! Print the central function at q = 1 fm^-1, and the np 1S0 matrix element between k = 0.5 and 2 fm^-1.
!
!   av18 code --language fortran --potential --out av18.f90
!   gfortran av18.f90 caller.f90 -o caller
program caller
  use av18, only: av18_coefficients, av18_partial_waves
  implicit none
  double precision :: functions(24), waves(6)

  call av18_coefficients(1d0, functions)
  ! The arguments are the outgoing and the incoming momentum, J, and tz, which is 0 for np.
  call av18_partial_waves(0.5d0, 2d0, 0, 0, waves)
  print '(2f14.8)', functions(1), waves(1)
end program caller
