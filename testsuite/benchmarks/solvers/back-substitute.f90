! Back substitution with many right-hand sides, by columns as in the reference BLAS.
include "harness.f90"

subroutine back_substitute(n, m, u, x)
  implicit none
  integer, intent(in) :: n, m
  real(8), intent(in) :: u(n, n)
  real(8), intent(inout) :: x(n, m)
  integer :: j, k
  do j = 1, m
    do k = n, 1, -1
      x(k, j) = x(k, j) / u(k, k)
      x(1:k - 1, j) = x(1:k - 1, j) - x(k, j) * u(1:k - 1, k)
    end do
  end do
end subroutine

program main
  use harness
  real(8), allocatable :: u(:, :), x(:, :)
  n = size_arg(1, 1100)
  allocate (u(n, n), x(n, n))
  call fill(u); call fill(x)
  do i = 1, n
    u(i, i) = u(i, i) + n
  end do
  do while (timing() /= 0)
    call back_substitute(n, n, u, x)
  end do
  call show(x)
end program
