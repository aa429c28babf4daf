  ! first times the sum of c(:, n) p_n(x), with p_1 = 1 and
  ! p_(n+1) = (step(1, n) x + step(2, n)) p_n - step(3, n) p_(n-1): Jacobi polynomials.
  pure recursive function family(x, first, step, c) result(v)
    real(dp), intent(in) :: x, first, step(:, :), c(:, :)
    real(dp) :: v(size(c, 1)), p, before, next
    integer :: n

    p = first
    before = 0
    v = 0
    do n = 1, size(c, 2)
      v = v + c(:, n)*p
      next = (step(1, n)*x + step(2, n))*p - step(3, n)*before
      before = p
      p = next
    end do
  end function family
