! Dynamic time warping of two series.
include "harness.f90"

subroutine warp(n, a, b, d)
  implicit none
  integer, intent(in) :: n
  real(8), intent(in) :: a(n), b(n)
  real(8), intent(inout) :: d(0:n, 0:n)
  integer :: i, j
  do i = 1, n
    do j = 1, n
      d(i, j) = abs(a(i) - b(j)) + min(d(i - 1, j), d(i, j - 1), d(i - 1, j - 1))
    end do
  end do
end subroutine

program main
  use harness
  real(8), allocatable :: a(:), b(:), d(:, :)
  n = size_arg(1, 6000)
  allocate (a(n), b(n), d(0:n, 0:n))
  call fill(a); call fill(b); call fill(d)
  do while (timing() /= 0)
    call warp(n, a, b, d)
  end do
  call show(d)
end program
