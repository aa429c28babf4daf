    v = 0
    if (q > ${end}_dp) return
    z = q**2
    u = z + m2($first_pair:$middle, 1)
    w = m2($first_width:$count, 1)
    v = matmul(c, [1/(z + m2(1:$singles, 1)), u/(u*u + w*w), w/(u*u + w*w)])
