module av18
  use, intrinsic :: iso_c_binding, only: c_double, c_double_complex
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
  use av18_functions, only: coefficients => av18_coefficients
  implicit none
  private
  public :: av18_coefficients, av18_potential, av18_partial_waves
  integer, parameter :: dp = c_double

  ! The first has the generic name as its own, so that f2py finds it.
  interface av18_potential
    module procedure av18_potential, potential_in_parts
  end interface av18_potential

$tables
contains

  pure recursive subroutine av18_coefficients(q, v)
    real(c_double), intent(in) :: q
    real(c_double), intent(out) :: v(24)

    call coefficients(q, v)
  end subroutine av18_coefficients

  ! Add the 24 functions up into: $sums.
  pure recursive function gathered(f, tz, isospin, spin) result(s)
    real(dp), intent(in) :: f(24)
    integer, intent(in) :: tz, isospin, spin
    real(dp) :: s(0:6)
    integer :: m, state

    state = 2*merge(tz + 1, 3, isospin == 1) + spin + 1
    s = 0
    do m = 1, 24
      s(structure(m)) = s(structure(m)) + factor(m, state)*f(m)
    end do
  end function gathered

  pure recursive real(dp) function singlet_part(s, overlap, normal2)
    real(dp), intent(in) :: s(0:6), overlap, normal2

    singlet_part = s(0) + 2*overlap*s(3) - normal2*s(5)
  end function singlet_part

  pure recursive real(dp) function alpha_part(s, q2, overlap, normal2)
    real(dp), intent(in) :: s(0:6), q2, overlap, normal2

    alpha_part = singlet_part(s, overlap, normal2) - 2*q2*s(1) + overlap*s(4) - normal2*s(6)
  end function alpha_part

  pure recursive subroutine av18_potential(k_out, k_in, tz, isospin, v)
    real(c_double), intent(in) :: k_out(3), k_in(3)
    integer, intent(in) :: tz, isospin
    complex(c_double_complex), intent(out) :: v(4, 4)
    ! The singlet, and the triplet's x, y and z states, times the root of 2.
    real(dp), parameter :: zero(4) = [0, 1, -1, 0], most = ${vector_limit}_dp*(1 + 1e-14_dp)
    complex(dp), parameter :: u(4, 3) = reshape( &
      cmplx([-1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 1, 0], [0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0], dp), [4, 3])
    real(dp) :: q(3), n(3), f(24), s(0:6), w(3, 3), overlap, singlet
    integer :: m

    v = cmplx(ieee_value(overlap, ieee_quiet_nan), ieee_value(overlap, ieee_quiet_nan), dp)
    if (abs(tz) > 1 .or. .not. (isospin == 1 .or. (isospin == 0 .and. tz == 0))) return
    if (.not. (sum(k_out**2) <= most**2 .and. sum(k_in**2) <= most**2)) return
    q = k_out - k_in
    n = k_in([2, 3, 1])*k_out([3, 1, 2]) - k_in([3, 1, 2])*k_out([2, 3, 1])
    overlap = sum(k_out*k_in)
    call av18_coefficients(norm2(q), f)
    singlet = singlet_part(gathered(f, tz, isospin, 0), overlap, sum(n*n))
    s = gathered(f, tz, isospin, 1)
    do m = 1, 3
      w(:, m) = 6*s(1)*q*q(m) + s(2)*k_in*k_out(m) + (s(4) - s(2))*k_out*k_in(m) + s(6)*n*n(m)
      w(m, m) = w(m, m) + alpha_part(s, sum(q*q), overlap, sum(n*n))
    end do
    do m = 1, 4
      v(:, m) = (matmul(u, matmul(w, conjg(u(m, :)))) + singlet*zero*zero(m))/2
    end do
  end subroutine av18_potential

  pure recursive subroutine potential_in_parts(k_out, k_in, tz, isospin, re, im)
    real(c_double), intent(in) :: k_out(3), k_in(3)
    integer, intent(in) :: tz, isospin
    real(dp), intent(out) :: re(4, 4), im(4, 4)
    complex(dp) :: v(4, 4)

    call av18_potential(k_out, k_in, tz, isospin, v)
    re = real(v, dp)
    im = aimag(v)
  end subroutine potential_in_parts

  ! The integrands of the singlet and of mm, ll, le, el and ee.
  pure recursive function integrands(a, b, j, tz, q, y) result(g)
    real(dp), intent(in) :: a, b, q, y
    integer, intent(in) :: j, tz
    real(dp) :: g(6), f(24), s(0:6), x, sine2, ab, normal2, p, before, next, slope, tau, alpha, along_out, along_in
    integer :: l

    x = 1 - y
    sine2 = y*(2 - y)
    ab = a*b
    normal2 = ab*ab*sine2
    call av18_coefficients(q, f)
    p = 1
    before = 0
    slope = 0
    do l = 0, j - 1
      next = ((2*l + 1)*x*p - l*before)/(l + 1)
      slope = x*slope + (l + 1)*p
      before = p
      p = next
    end do
    tau = j*(j + 1)*p - x*slope
    g = 0
    if (mod(j, 2) == 0 .or. tz == 0) then
      along_out = (a - b) + b*y
      along_in = (a - b) - a*y
      g(1) = p*singlet_part(gathered(f, tz, 1 - mod(j, 2), 0), ab*x, normal2)
      s = gathered(f, tz, 1 - mod(j, 2), 1)
      alpha = alpha_part(s, q*q, ab*x, normal2)
      g(3) = p*(alpha*x + 6*s(1)*along_out*along_in + (s(4) - s(2)*sine2)*ab)
      g(4) = slope*sine2*(alpha + 6*s(1)*along_out*a + s(2)*ab*x)
      g(5) = slope*sine2*(alpha - 6*s(1)*along_in*b + s(2)*ab*x)
      g(6) = tau*(alpha*x + (6*s(1) - s(2))*ab*sine2) + slope*(alpha + s(6)*normal2)
    end if
    if (j > 0 .and. (mod(j, 2) == 1 .or. tz == 0)) then
      s = gathered(f, tz, mod(j, 2), 1)
      alpha = alpha_part(s, q*q, ab*x, normal2)
      g(2) = slope*(alpha*x + (6*s(1) - s(2))*ab*sine2) + tau*(alpha + s(6)*normal2)
    end if
  end function integrands

  pure recursive subroutine av18_partial_waves(k_out, k_in, j, tz, v)
    real(c_double), intent(in) :: k_out, k_in
    integer, intent(in) :: j, tz
    real(c_double), intent(out) :: v(6)
    real(dp) :: g(6), larger, smaller, first, last, ratio, low, high, t_low, span, needed, t, reduced
    real(dp) :: norm, lower, upper, mixed
    integer :: at, pieces, piece, rule, start, i

    v = ieee_value(k_out, ieee_quiet_nan)
    if (.not. (k_out >= 0 .and. k_in >= 0) .or. j < 0 .or. j > $j_limit .or. abs(tz) > 1) return
    larger = max(k_out, k_in)
    smaller = min(k_out, k_in)
    if (larger > ${wave_limit}_dp) return
    first = larger - smaller
    last = larger + smaller
    ratio = 1
    if (larger > 0) ratio = smaller/larger
    g = 0
    do at = 1, size(panel, 2)
      ! q = first + 2 smaller t, with t from 0 to 1, stays well defined when a momentum is 0.
      low = panel(1, at)
      high = panel(2, at)
      if (.not. (first < high .or. (last <= high .and. at == size(panel, 2)))) cycle
      if (.not. (last > low .or. first >= low)) cycle
      t_low = 0
      if (first < low) t_low = (low - first)/(2*smaller)
      span = max(0.0_dp, 1 - t_low)
      if (last > high) span = max(0.0_dp, (high - first)/(2*smaller) - t_low)
      needed = panel(3, at)*sqrt(2*smaller*span/(high - low)) + (j + 4)*sqrt(span) + 3
      pieces = 1 + int(needed/order(size(order)))
      rule = min(size(order), 1 + count(order < needed))
      start = sum(order(:rule - 1))
      do piece = 0, pieces - 1
        do i = start + 1, start + order(rule)
          t = t_low + span*(piece + gauss(1, i))/pieces
          reduced = (1 - ratio) + 2*ratio*t
          g = g + 16*atan(1.0_dp)*reduced*span*gauss(2, i)/pieces &
            *integrands(k_out, k_in, j, tz, first + 2*smaller*t, t*(reduced + (1 - ratio)))
        end do
      end do
    end do
    norm = 1.0_dp/max(1, j*(j + 1))
    lower = j/(2*j + 1.0_dp)
    upper = 1 - lower
    mixed = sqrt(lower*upper)
    g = g*[1.0_dp, norm, 1.0_dp, sqrt(norm), sqrt(norm), norm]
    v(1:2) = g(1:2)
    v(3) = lower*g(3) + mixed*(g(4) + g(5)) + upper*g(6)
    v(4) = mixed*(g(6) - g(3)) + lower*g(4) - upper*g(5)
    v(5) = mixed*(g(6) - g(3)) + lower*g(5) - upper*g(4)
    v(6) = upper*g(3) - mixed*(g(4) + g(5)) + lower*g(6)
  end subroutine av18_partial_waves
end module av18

! Machleidt's calling convention. xmev and ymev are the outgoing and the incoming momentum in MeV/c. inn is 1 for pp,
! 2 for np and 3 for nn; 0 means np too, since that is its value in a program that has no /cnn/ block.
! v is in MeV^-2, with no power of i, and what is not asked for is 0. It holds the singlet, the uncoupled triplet, and:
!   with heform false, V++, V--, V+- and V-+, where + is l = j + 1 and the outgoing wave comes first;
!   with heform true, the helicity amplitudes 12V, 34V, 55V and 66V.
! v is for the non-relativistic Lippmann-Schwinger equation. Do not multiply it by factors such as sqrt(M/E).
subroutine av18_cpot()
  use, intrinsic :: iso_c_binding, only: c_double
  use av18, only: av18_partial_waves
  implicit none
  integer, parameter :: dp = c_double
  real(dp), parameter :: hbar_c = ${hbar_c}_dp
  real(8) :: v(6), xmev, ymev  ! the callers' real*8, which f2py understands in a common block
  real(dp) :: w(6), s
  integer :: j, label, inn
  logical :: heform, sing, trip, coup, endep
  common /cpot/ v, xmev, ymev
  common /cstate/ j, heform, sing, trip, coup, endep, label
  common /cnn/ inn

  if (inn < 0 .or. inn > 3) error stop "av18_cpot: inn must be 1 for pp, 2 (or 0) for np, or 3 for nn"
  call av18_partial_waves(xmev/hbar_c, ymev/hbar_c, j, merge(0, 2 - inn, inn == 0), w)
  v = merge([w(1), w(2), w(6), w(3), -w(5), -w(4)]/hbar_c**3, 0.0_dp, [sing, trip, coup, coup, coup, coup])
  if (heform) then
    w = v
    s = sqrt(j*(j + 1.0_dp))
    v(3) = ((j + 1)*w(3) + j*w(4) + s*(w(5) + w(6)))/(2*j + 1)
    v(4) = (j*w(3) + (j + 1)*w(4) - s*(w(5) + w(6)))/(2*j + 1)
    v(5) = (s*(w(4) - w(3)) + (j + 1)*w(5) - j*w(6))/(2*j + 1)
    v(6) = (s*(w(4) - w(3)) - j*w(5) + (j + 1)*w(6))/(2*j + 1)
  end if
end subroutine av18_cpot
