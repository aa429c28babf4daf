module av18
  use, intrinsic :: iso_c_binding, only: c_double
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan, ieee_is_nan
  implicit none
  private
  public :: av18_coefficients
  ! This is real64. The public arguments spell it c_double, since f2py would take any other name for single precision.
  integer, parameter :: dp = c_double

$tables
! The procedures are recursive so that their variables stay on the stack under -fno-automatic.
contains

  pure recursive subroutine av18_coefficients(q, v)
    real(c_double), intent(in) :: q
    real(c_double), intent(out) :: v(24)
$locals
    v = ieee_value(q, ieee_quiet_nan)
    if (ieee_is_nan(q)) return
    if (q < 0) return
$body  end subroutine av18_coefficients

${helper}end module av18
