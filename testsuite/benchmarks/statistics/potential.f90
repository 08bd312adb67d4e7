! The softened potential of every body in the field of all, on a derived type.
include "harness.f90"

module gravity
  implicit none
  type bodies
    real(8), allocatable :: x(:), y(:), z(:), mass(:), potential(:)
  end type
contains
  subroutine find_potential(b)
    type(bodies), intent(inout) :: b
    integer :: i, j
    do i = 1, size(b%x)
      b%potential(i) = 0
      do j = 1, size(b%x)
        b%potential(i) = b%potential(i) - b%mass(j) / &
          sqrt((b%x(i) - b%x(j))**2 + (b%y(i) - b%y(j))**2 + (b%z(i) - b%z(j))**2 + 1d-4)
      end do
    end do
  end subroutine
end module

program main
  use harness
  use gravity
  type(bodies) :: b
  n = size_arg(1, 20000)
  allocate (b%x(n), b%y(n), b%z(n), b%mass(n), b%potential(n))
  call fill(b%x); call fill(b%y); call fill(b%z); call fill(b%mass)
  do while (timing() /= 0)
    call find_potential(b)
  end do
  call show(b%potential)
end program
