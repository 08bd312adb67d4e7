! The game of life on a torus, by CSHIFT. PLAIN treats the edge rows apart.
include "harness.f90"

subroutine live(n, steps, now, next)
  implicit none
  integer, intent(in) :: n, steps
  integer, intent(inout) :: now(n, n), next(n, n)
  integer :: t
#ifdef PLAIN
  integer :: i, j, w, e
#define AROUND(u, d) now(u, w) + now(i, w) + now(d, w) + now(u, j) + now(d, j) + now(u, e) + now(i, e) + now(d, e)
  do t = 1, steps
    do j = 1, n
      w = modulo(j - 2, n) + 1
      e = modulo(j, n) + 1
      i = 1
      next(i, j) = AROUND(n, 2)
      do i = 2, n - 1
        next(i, j) = &
          AROUND(i - 1, i + 1)
      end do
      i = n
      next(i, j) = AROUND(n - 1, 1)
    end do
#else
  do t = 1, steps
    next = cshift(now, 1, 1) + cshift(now, -1, 1) + cshift(now, 1, 2) + cshift(now, -1, 2) &
           + cshift(cshift(now, 1, 1), 1, 2) + cshift(cshift(now, 1, 1), -1, 2) &
           + cshift(cshift(now, -1, 1), 1, 2) + cshift(cshift(now, -1, 1), -1, 2)
#endif
    where (next == 3 .or. (next == 2 .and. now == 1))
      now = 1
    elsewhere
      now = 0
    end where
  end do
end subroutine

program main
  use harness
  real(8), allocatable :: seeds(:, :)
  integer, allocatable :: now(:, :), next(:, :)
  n = size_arg(1, 300)
  allocate (seeds(n, n), next(n, n))
  call fill(seeds)
  now = int(2 * seeds)
  do while (timing() /= 0)
    call live(n, size_arg(2, 1000), now, next)
  end do
  seeds = now
  call show(seeds)
end program
