! The correlation matrix of variables in columns, with the array intrinsics.
include "harness.f90"

module statistics
  implicit none
contains
  subroutine correlate(x, r)
    real(8), intent(inout) :: x(:, :)
    real(8), intent(out) :: r(:, :)
    integer :: i, j
    do j = 1, size(x, 2)
      x(:, j) = x(:, j) - sum(x(:, j)) / size(x, 1)
      x(:, j) = x(:, j) / sqrt(sum(x(:, j)**2))
    end do
    do j = 1, size(x, 2)
      do i = 1, size(x, 2)
        r(i, j) = dot_product(x(:, i), x(:, j))
      end do
    end do
  end subroutine
end module

program main
  use harness
  use statistics
  real(8), allocatable :: x(:, :), r(:, :)
  n = size_arg(1, 800)
  allocate (x(n + n / 2 + 1, n), r(n, n))
  call fill(x); call fill(r)
  do while (timing() /= 0)
    call correlate(x, r)
  end do
  call show(r)
end program
