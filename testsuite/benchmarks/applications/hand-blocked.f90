! Loops that their author has already blocked, with a block size from the command line.
include "harness.f90"

module products
  implicit none
contains
  subroutine multiply(n, block, c, a, b)
    integer, intent(in) :: n, block
    real(8), intent(in) :: a(n, n), b(n, n)
    real(8), intent(inout) :: c(n, n)
    integer :: i, j, k, i0, j0, k0
#ifdef PLAIN
    do j = 1, n
      do k = 1, n
        do i = 1, n
          c(i, j) = c(i, j) + b(k, j) * a(i, k)
        end do
      end do
    end do
#else
    do j0 = 1, n, block
      do k0 = 1, n, block
        do i0 = 1, n, block
          do j = j0, min(j0 + block - 1, n)
            do k = k0, min(k0 + block - 1, n)
              do i = i0, min(i0 + block - 1, n)
                c(i, j) = c(i, j) + b(k, j) * a(i, k)
              end do
            end do
          end do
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
  n = size_arg(1, 1100)
  allocate (a(n, n), b(n, n), c(n, n))
  call fill(a); call fill(b); call fill(c)
  do while (timing() /= 0)
    call multiply(n, size_arg(2, 24), c, a, b)
  end do
  call show(c)
end program
