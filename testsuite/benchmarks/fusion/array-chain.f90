! One step of gas dynamics as a chain of array statements, each a pass over memory.
include "harness.f90"

subroutine advance(n, dt, density, momentum, energy, velocity, pressure)
  implicit none
  integer, intent(in) :: n
  real(8), intent(in) :: dt
  real(8), intent(inout) :: density(n), momentum(n), energy(n), velocity(n), pressure(n)
  velocity = momentum / (1 + density)
  pressure = 0.4d0 * (energy - 0.5d0 * momentum * velocity)
  momentum(2:n - 1) = momentum(2:n - 1) - dt * (pressure(3:n) - pressure(1:n - 2))
  energy(2:n - 1) = energy(2:n - 1) - dt * pressure(2:n - 1) * (velocity(3:n) - velocity(1:n - 2))
  density(2:n - 1) = density(2:n - 1) * (1 - dt * (velocity(3:n) - velocity(1:n - 2)))
  energy = 0.999d0 * energy + 0.001d0 * density
end subroutine

program main
  use harness
  real(8), allocatable :: fields(:, :)
  n = size_arg(1, 8000000)
  nsteps = size_arg(2, 10)
  allocate (fields(n, 5))
  call fill(fields)
  do while (timing() /= 0)
    do i = 1, nsteps
      call advance(n, 1d-3, fields(:, 1), fields(:, 2), fields(:, 3), fields(:, 4), fields(:, 5))
    end do
  end do
  call show(fields)
end program
