  ! The sum of c(:, n + 1) T_n(x), where x runs from -1 to 1 over [a, b].
  pure recursive subroutine series(q, a, b, c, v)
    real(dp), intent(in) :: q, a, b, c(:, :)
    real(dp), intent(out) :: v(size(c, 1))
    real(dp) :: x, t, before, next
    integer :: n

    x = (2*q - a - b)/(b - a)
    t = 1
    before = x
    v = 0
    do n = 1, size(c, 2)
      v = v + c(:, n)*t
      next = 2*x*t - before
      before = t
      t = next
    end do
  end subroutine series
