! A product assembled from a level-1 helper, whose loop is unrolled by hand. PLAIN has it in place.
include "harness.f90"

module products
  implicit none
contains
  subroutine add_scaled(n, factor, x, y)
    integer, intent(in) :: n
    real(8), intent(in) :: factor, x(*)
    real(8), intent(inout) :: y(*)
    integer :: i, lead
    if (n <= 0) return
    lead = mod(n, 2)
    do i = 1, lead
      y(i) = y(i) + factor * x(i)
    end do
    do i = lead + 1, n, 2
      y(i) = y(i) + factor * x(i)
      y(i + 1) = y(i + 1) + factor * x(i + 1)
    end do
  end subroutine

  subroutine multiply(n, c, a, b)
    integer, intent(in) :: n
    real(8), intent(in) :: a(n, n), b(n, n)
    real(8), intent(inout) :: c(n, n)
    integer :: i, j, k
#ifdef PLAIN
    do j = 1, n
      do k = 1, n
        do i = 1, n
          c(i, j) = c(i, j) + b(k, j) * a(i, k)
        end do
      end do
    end do
#else
    do j = 1, n
      do k = 1, n
        call add_scaled(n, b(k, j), a(1, k), c(1, j))
      end do
    end do
#endif
  end subroutine
end module

program main
  use harness
  use products
  real(8), allocatable :: a(:, :), b(:, :), c(:, :)
  n = size_arg(1, 1100)
  allocate (a(n, n), b(n, n), c(n, n))
  call fill(a); call fill(b); call fill(c)
  do while (timing() /= 0)
    call multiply(n, c, a, b)
  end do
  call show(c)
end program
