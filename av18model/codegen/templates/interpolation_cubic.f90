    v = v - a*b*h*h/6*((1 + a)*curvature(:, low) + (1 + b)*curvature(:, high))
