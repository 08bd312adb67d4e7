! MAXVAL, whose result is a NaN where every element is, and -HUGE where there is none.
! { dg-stress 2 }
subroutine relax(n, tolerance, u, next, steps, last)
  implicit none
  integer :: n, steps, taken
  real(8) :: tolerance, u(n, n), next(n, n), change, last
  taken = 0
  change = huge(change)
  do while (change > tolerance .and. taken < 30) ! { dg-transformed "speculation" }
    next(2:n - 1, 2:n - 1) = 0.25d0 * (u(:n - 2, 2:n - 1) + u(3:, 2:n - 1) + u(2:n - 1, :n - 2) + u(2:n - 1, 3:))
    change = maxval(abs(next(2:n - 1, 2:n - 1) - u(2:n - 1, 2:n - 1)))
    u(2:n - 1, 2:n - 1) = next(2:n - 1, 2:n - 1)
    taken = taken + 1
  end do
  steps = taken
  last = change
end subroutine

real(8) function largest(m, n, u)
  integer :: m, n
  real(8) :: u(m, n)
  largest = maxval(abs(u)) ! { dg-transformed "vectorisation" }
end function

program main
  implicit none
  real(8), allocatable :: u(:, :), next(:, :)
  real(8), external :: largest
  real(8), volatile :: zero = 0
  real(8) :: last
  integer, volatile :: n
  integer :: i, k, size, steps
  do size = 2, 44, 7
    n = size
    do k = 0, 12
      u = reshape([(real(mod(i * i, 17), 8), i=1, n * n)], [n, n])
      if (k == 11) u(:, :2) = zero / zero
      if (k == 12) u = zero / zero
      next = u
      print *, largest(n, n, u), largest(0, n, u)
      call relax(n, 20 * 0.6d0**k, u, next, steps, last)
      print *, steps, last, sum(u * u)
    end do
  end do
end program
