! A product on assumed-shape arrays, in the order of the textbook.
include "harness.f90"

module products
  implicit none
contains
  subroutine multiply(c, a, b)
    real(8), intent(out) :: c(:, :)
    real(8), intent(in) :: a(:, :), b(:, :)
#ifdef BLAS
    call dgemm('n', 'n', size(a, 1), size(b, 2), size(a, 2), 1d0, a, size(a, 1), b, size(b, 1), &
               0d0, c, size(c, 1))
#else
    integer :: i, j, k
    do i = 1, size(a, 1)
      do j = 1, size(b, 2)
        c(i, j) = 0
        do k = 1, size(a, 2)
          c(i, j) = c(i, j) + a(i, k) * b(k, j)
        end do
      end do
    end do
#endif
  end subroutine
end module

program main
  use harness
  use products
  real(8), allocatable :: a(:, :), b(:, :), c(:, :)
  n = size_arg(1, 850)
  allocate (a(n, n), b(n, n), c(n, n))
  call fill(a); call fill(b); call fill(c)
  do while (timing() /= 0)
    call multiply(c, a, b)
  end do
  call show(c)
end program
