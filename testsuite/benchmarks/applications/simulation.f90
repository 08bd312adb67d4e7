! A time loop over derived types, whose arrays change places by move_alloc, and which reports every
! so often. PLAIN runs the steps between two reports as one call; its interval must be even.
include "harness.f90"

module plates
  implicit none
  type :: plate
    integer :: n
    real(8), allocatable :: cells(:, :)
  end type
contains
  subroutine conduct(next, now)
    type(plate), intent(inout) :: next, now
    integer :: i, j
    do j = 2, now%n - 1
      do i = 2, now%n - 1
        next%cells(i, j) = 0.25d0 * (now%cells(i - 1, j) + now%cells(i + 1, j) + now%cells(i, j - 1) + now%cells(i, j + 1))
      end do
    end do
  end subroutine

  subroutine exchange(first, second)
    type(plate), intent(inout) :: first, second
    real(8), allocatable :: kept(:, :)
    call move_alloc(first%cells, kept)
    call move_alloc(second%cells, first%cells)
    call move_alloc(kept, second%cells)
  end subroutine

#ifdef PLAIN
  subroutine advance(steps, n, now, next)
    integer, intent(in) :: steps, n
    real(8), intent(inout) :: now(n, n), next(n, n)
    integer :: t
    do t = 1, steps / 2
      next(2:n - 1, 2:n - 1) = 0.25d0 * (now(:n - 2, 2:n - 1) + now(3:, 2:n - 1) + now(2:n - 1, :n - 2) + now(2:n - 1, 3:))
      now(2:n - 1, 2:n - 1) = 0.25d0 * (next(:n - 2, 2:n - 1) + next(3:, 2:n - 1) + next(2:n - 1, :n - 2) + next(2:n - 1, 3:))
    end do
  end subroutine
#endif

  subroutine simulate(steps, interval, now, next)
    integer, intent(in) :: steps, interval
    type(plate), intent(inout) :: now, next
    integer :: step
#ifdef PLAIN
    do step = interval, steps, interval
      call advance(interval, now%n, now%cells, next%cells)
      print '(i5, z17)', step, now%cells(now%n / 2, 7)
    end do
#else
    do step = 1, steps
      call conduct(next, now)
      call exchange(now, next)
      if (mod(step, interval) == 0) print '(i5, z17)', step, now%cells(now%n / 2, 7)
    end do
#endif
  end subroutine
end module

program main
  use harness
  use plates
  type(plate) :: now, next
  now%n = size_arg(1, 2600)
  next%n = now%n
  allocate (now%cells(now%n, now%n), next%cells(now%n, now%n))
  call fill(now%cells); call fill(next%cells)
  do while (timing() /= 0)
    call simulate(size_arg(2, 150), size_arg(3, 50), now, next)
  end do
  call show(now%cells)
end program
