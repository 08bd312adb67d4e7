! CSHIFT, in a time loop, in a helper, and in a sweep on its own.
! { dg-sets "avx2 o2" }
! { dg-stress 3 }
module shifts
  implicit none
contains
  subroutine live(n, steps, cells)
    integer, intent(in) :: n, steps
    integer, intent(inout) :: cells(n, n)
    integer :: around(n, n), t
    do t = 1, steps ! { dg-transformed "forwarding" }
      around = cshift(cells, 1, 1) + cshift(cells, -1, 1) + cshift(cells, 1, 2) + cshift(cells, -1, 2) &
               + cshift(cshift(cells, 1, 1), 1, 2) + cshift(cshift(cells, 1, 1), -1, 2) &
               + cshift(cshift(cells, -1, 1), 1, 2) + cshift(cshift(cells, -1, 1), -1, 2)
      cells = merge(1, 0, around == 3 .or. (around == 2 .and. cells == 1))
    end do
  end subroutine

  subroutine in_place(steps, u)
    integer, intent(in) :: steps
    real(8), intent(inout) :: u(:, :)
    integer :: t
    do t = 1, steps ! { dg-transformed "forwarding" }
      u = u + 0.1d0 * (cshift(u, 1, 1) + cshift(u, -1, 1) + cshift(u, 1, 2) + cshift(u, -1, 2) - 4 * u)
    end do
  end subroutine

  subroutine one_sweep(n, m, u, w)
    integer, intent(in) :: n, m
    real(8), intent(in) :: u(n, m)
    real(8), intent(out) :: w(n, m)
    w = 0.25d0 * (cshift(u, 1, 1) + cshift(u, -1) + cshift(u, 2, dim=2) + cshift(u, -2, dim=2)) ! { dg-transformed "forwarding" }
  end subroutine

  subroutine in_three(u, w)
    real(4), intent(in) :: u(:, :, :)
    real(4), intent(out) :: w(:, :, :)
    w = cshift(u, 1, 1) + cshift(u, -1, 1) + cshift(u, 1, 2) + cshift(u, -1, 2) + cshift(u, 1, 3) + cshift(u, -1, 3) - 6 * u ! { dg-transformed "forwarding" }
  end subroutine

  subroutine by_any(n, by, u, w)
    integer, intent(in) :: n, by
    real(8), intent(inout) :: u(n), w(n)
    w = u - 2 * cshift(u, by)
    u = cshift(w, -by) + cshift(u, 1)
  end subroutine
end module

program cshifts
  use shifts
  implicit none
  integer, allocatable :: cells(:, :)
  real(8), allocatable :: u(:, :), w(:, :)
  real(4), allocatable :: cube(:, :, :), other(:, :, :)
  integer :: n, i, by
  do n = 1, 70
    if (n > 6 .and. mod(n, 23) /= 0) cycle
    cells = reshape([(mod(i * i / 7, 3) / 2, i = 1, n * n)], [n, n])
    call live(n, 7, cells)
    print *, sum(cells * reshape([(i, i = 1, n * n)], [n, n]))
    u = reshape([(1d0 / i, i = 1, n * (n + 1))], [n, n + 1])
    w = u
    call in_place(5, u)
    call in_place(2, u(::2, :))
    call one_sweep(n, n + 1, u, w)
    do by = -8, 8, 3
      call by_any(n, by, u(:, 1), w(:, 2))
    end do
    print '(z16)', iparity(transfer(w, [0_8])), iparity(transfer(u, [0_8]))
    cube = reshape([(1.0 / i, i = 1, n * 30)], [n, 5, 6])
    other = cube
    call in_three(cube, other)
    print '(z8)', iparity(transfer(other, [0]))
  end do
end program
