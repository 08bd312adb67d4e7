! Fortran's front end declares no __builtin_prefetch.
subroutine columns(n, m, a, b)
  implicit none
  integer, intent(in) :: n, m
  real(8), intent(inout) :: a(n, m)
  real(8), intent(in) :: b(n, m)
  integer :: i, j
  do j = 2, m
    do i = 1, n
      a(i, j) = a(i, j) + b(i, j) * a(i, j - 1)
    end do
  end do
end subroutine
