    v = 0
    if (q > knot($count, 1)) return
    ! Find the two knots that q lies between.
    low = 1
    high = $count
    do while (high - low > 1)
      middle = (low + high)/2
      if (q < knot(middle, 1)) then
        high = middle
      else
        low = middle
      end if
    end do
    h = knot(high, 1) - knot(low, 1)
    b = (q - knot(low, 1))/h
    a = 1 - b
    v = a*table(:, low) + b*table(:, high)
