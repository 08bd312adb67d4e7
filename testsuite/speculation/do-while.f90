! Poisson's equation in two dimensions, relaxed until the largest change is small.
! { dg-stress 1 }
subroutine relax(n, tolerance, u, next, steps)
  implicit none
  integer :: n, steps, i, j
  real(8) :: tolerance, u(n, n), next(n, n), change
  integer :: taken
  taken = 0
  change = huge(change)
  do while (change > tolerance) ! { dg-stress-transformed "speculation" }
    next(2:n - 1, 2:n - 1) = 0.25d0 * (u(:n - 2, 2:n - 1) + u(3:, 2:n - 1) + u(2:n - 1, :n - 2) + u(2:n - 1, 3:))
    change = 0
    do j = 2, n - 1
      do i = 2, n - 1
        change = max(change, abs(next(i, j) - u(i, j)))
        u(i, j) = next(i, j)
      end do
    end do
    taken = taken + 1
  end do
  steps = taken
end subroutine

program main
  implicit none
  real(8), allocatable :: u(:, :), next(:, :)
  integer, volatile :: n
  integer :: i, k, size, steps
  do size = 2, 44, 7
    n = size
    do k = 0, 24
      u = reshape([(real(mod(i * i, 17), 8), i=1, n * n)], [n, n])
      next = u
      call relax(n, 20 * 0.75d0**k, u, next, steps)
      print '(i0, 2(1x, z16))', steps, sum(u * u), sum(next)
    end do
  end do
end program
