module av18
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan, ieee_is_nan
  implicit none
  private
  public :: av18_coefficients

$tables
contains

  pure subroutine av18_coefficients(q, v)
    real(dp), intent(in) :: q
    real(dp), intent(out) :: v(24)
$locals
    v = ieee_value(q, ieee_quiet_nan)
    if (ieee_is_nan(q)) return
    if (q < 0) return
$body  end subroutine av18_coefficients

${helper}end module av18
