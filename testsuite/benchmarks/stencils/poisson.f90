! Jacobi's method for Poisson's equation, in array syntax.
include "harness.f90"

subroutine relax(steps, n, u, next, f)
  implicit none
  integer, intent(in) :: steps, n
  real(8), intent(inout) :: u(0:n + 1, 0:n + 1), next(n, n)
  real(8), intent(in) :: f(n, n)
  real(8) :: h2
  integer :: step
  h2 = 1d0 / (n + 1)**2
  do step = 1, steps
    next = 0.25d0 * (u(0:n - 1, 1:n) + u(2:n + 1, 1:n) + u(1:n, 0:n - 1) + u(1:n, 2:n + 1) - h2 * f)
    u(1:n, 1:n) = next
  end do
end subroutine

program main
  use harness
  real(8), allocatable :: u(:, :), next(:, :), f(:, :)
  n = size_arg(1, 2600)
  nsteps = size_arg(2, 36)
  allocate (u(0:n + 1, 0:n + 1), next(n, n), f(n, n))
  call fill(u); call fill(next); call fill(f)
  do while (timing() /= 0)
    call relax(nsteps, n, u, next, f)
  end do
  call show(u); call show(next)
end program
