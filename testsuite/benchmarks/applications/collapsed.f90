! A product under OpenMP's collapse. Build with -fopenmp.
include "harness.f90"

module products
  implicit none
contains
  subroutine multiply(n, c, a, b)
    integer, intent(in) :: n
    real(8), intent(in) :: a(n, n), b(n, n)
    real(8), intent(inout) :: c(n, n)
    integer :: i, j, k
    real(8) :: total
#ifdef PLAIN
    !$omp parallel do private(total)
#else
    !$omp parallel do private(total) collapse(2)
#endif
    do j = 1, n
      do i = 1, n
        total = 0
        do k = 1, n
          total = total + a(i, k) * b(k, j)
        end do
        c(i, j) = total
      end do
    end do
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
