! Module arrays, with lower bounds, initial values and a whole-array assignment.
! { dg-options "-flto" }
module cloud
  implicit none
  private
  public :: place, move
  integer, parameter, public :: n = 200000
  real(8) :: position(3, n) ! { dg-transformed {position\[3\].*regrouping} }
  real(8) :: mass(0:n - 1) = 2.5d0
  integer :: hits(n)
contains
  subroutine place()
    integer :: i
    hits = 0
    do i = 1, n
      position(:, i) = [i, 2 * i, mod(i, 5)]
    end do
  end subroutine

  subroutine move(at, total)
    integer, intent(in) :: at(:)
    real(8), intent(inout) :: total
    integer :: k, i
    do k = 1, size(at)
      i = at(k)
      hits(i) = hits(i) + 1
      position(:, i) = position(:, i) + mass(i - 1) * hits(i)
      total = total + position(1, i) - position(3, i)
    end do
  end subroutine
end module

program main
  use cloud
  implicit none
  integer, allocatable :: at(:)
  integer :: k
  real(8) :: total
  allocate (at(3 * n + command_argument_count()))
  do k = 1, size(at)
    at(k) = 1 + int(mod(7919_8 * k * k, int(n, 8)))
  end do
  total = 0
  call place()
  call move(at, total)
  print '(z16)', total
end program
