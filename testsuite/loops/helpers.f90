! A subroutine's loops join those around the call, though its arguments come by reference.
! { dg-options "-fno-inline-functions -fno-inline-small-functions -fno-inline-functions-called-once" }
module level_one
  implicit none
contains
  subroutine add_scaled(n, factor, x, y)
    integer, intent(in) :: n
    real(8), intent(in) :: factor, x(n)
    real(8), intent(inout) :: y(n)
    integer :: i
    do i = 1, n
      y(i) = y(i) + factor * x(i)
    end do
  end subroutine

  subroutine multiply(n, c, a, b)
    integer, intent(in) :: n
    real(8), intent(in) :: a(n, n), b(n, n)
    real(8), intent(inout) :: c(n, n)
    integer :: j, k
    do j = 1, n ! { dg-transformed "register-tiling" }
      do k = 1, n
        call add_scaled(n, b(k, j), a(1, k), c(1, j))
      end do
    end do
  end subroutine
end module

program helpers
  use level_one
  implicit none
  real(8), allocatable :: a(:, :), b(:, :), c(:, :)
  integer :: n, i
  do n = 1, 100, 33
    a = reshape([(1d0 / i, i = 1, n * n)], [n, n])
    b = transpose(a)
    c = b
    call multiply(n, c, a, b)
    print '(z16)', iparity(transfer(c, [0_8]))
  end do
end program
