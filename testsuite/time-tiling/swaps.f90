! Fortran's ways to exchange two grids, and output at some steps.
! { dg-sets "avx2 o2" }
! { dg-stress 3 }
module fields
  implicit none
  type :: field
    integer :: nx, ny
    real(8) :: spacing
    real(8), allocatable :: cells(:, :)
  end type
contains
  subroutine report(grid)
    real(8), intent(in) :: grid(:, :)
    print '(z16)', iparity(transfer(grid, [0_8]))
  end subroutine

  subroutine moved(steps, u, w)
    integer, intent(in) :: steps
    real(8), allocatable, intent(inout) :: u(:, :), w(:, :)
    real(8), allocatable :: kept(:, :)
    integer :: t, i, j
    do t = 1, steps ! { dg-transformed "time-tiling" }
      do j = 2, ubound(u, 2) - 1
        do i = 2, ubound(u, 1) - 1
          w(i, j) = 0.25d0 * (u(i - 1, j) + u(i + 1, j) + u(i, j - 1) + u(i, j + 1))
        end do
      end do
      call move_alloc(u, kept)
      call move_alloc(w, u)
      call move_alloc(kept, w)
    end do
  end subroutine

  subroutine pointed(steps, u, w)
    integer, intent(in) :: steps
    real(8), pointer, intent(inout) :: u(:, :), w(:, :)
    real(8), pointer :: kept(:, :)
    integer :: t, i, j
    do t = 1, steps ! { dg-transformed "time-tiling" }
      do j = 2, ubound(u, 2) - 1
        do i = 2, ubound(u, 1) - 1
          w(i, j) = 0.25d0 * (u(i - 1, j) + u(i + 1, j) + u(i, j - 1) + u(i, j + 1))
        end do
      end do
      kept => u
      u => w
      w => kept
    end do
  end subroutine

  subroutine diffuse(next, now, rate)
    type(field), intent(inout) :: next, now
    real(8) :: rate
    integer :: i, j
    do j = 2, now%ny - 1
      do i = 2, now%nx - 1
        next%cells(i, j) = rate * now%spacing * (now%cells(i - 1, j) + now%cells(i + 1, j) &
                                                 + now%cells(i, j - 1) + now%cells(i, j + 1))
      end do
    end do
  end subroutine

  subroutine exchange(first, second)
    type(field), intent(inout) :: first, second
    real(8), allocatable :: kept(:, :)
    call move_alloc(first%cells, kept)
    call move_alloc(second%cells, first%cells)
    call move_alloc(kept, second%cells)
  end subroutine

  subroutine in_helpers(steps, interval, now, next)
    integer, intent(in) :: steps, interval
    type(field), intent(inout) :: now, next
    integer :: t
    do t = 1, steps ! { dg-transformed "time-tiling" }
      call diffuse(next, now, 0.25d0)
      if (mod(t, interval) == 0) then
        print *, t
        call report(next%cells)
      end if
      call exchange(now, next)
    end do
  end subroutine

  subroutine converging(n, u, w)
    integer, intent(in) :: n
    real(8), intent(inout) :: u(n, n), w(n, n)
    real(8) :: change
    integer :: t, i, j
    t = 0
    change = 1
    do while (change > 2d-4 .and. t < 120) ! { dg-transformed "speculation" only=avx512,avx2 }
      change = 0
      do j = 2, n - 1
        do i = 2, n - 1
          w(i, j) = 0.25d0 * (u(i - 1, j) + u(i + 1, j) + u(i, j - 1) + u(i, j + 1))
          change = max(change, abs(w(i, j) - u(i, j)))
        end do
      end do
      u(2:n - 1, 2:n - 1) = w(2:n - 1, 2:n - 1)
      t = t + 1
      if (mod(t, 50) == 0) print '(i4, z17)', t, change
    end do
    print *, t
  end subroutine
end module

program swaps
  use fields
  implicit none
  real(8), allocatable :: u(:, :), w(:, :), source(:, :)
  real(8), pointer :: p(:, :), q(:, :)
  real(8) :: change
  type(field) :: now, next
  integer :: n, steps, i, j
  do n = 3, 60, 19
    do steps = 0, 27, 9
      u = reshape([(1d0 / i, i = 1, n * n)], [n, n])
      w = transpose(u)
      source = u / 100
      call moved(steps, u, w)
      call report(u)
      allocate (p(n, n), q(n, n))
      p = u
      q = w
      call pointed(steps, p, q)
      call report(p)
      deallocate (p, q)
      now = field(n, n, 1d0, u)
      next = field(n, n, 0.5d0, w)
      call in_helpers(steps, 8, now, next)
      call report(now%cells)
    end do
    call converging(n, u, w)
    change = 1
    steps = 0
    do while (change > 1d-3 .and. steps < 90) ! { dg-transformed "speculation" only=avx512,avx2 }
      do j = 2, n - 1
        do i = 2, n - 1
          w(i, j) = 0.25d0 * (u(i - 1, j) + u(i + 1, j) + u(i, j - 1) + u(i, j + 1)) + source(i, j)
        end do
      end do
      change = maxval(abs(w - u))
      u = w
      steps = steps + 1
    end do
    call report(u)
  end do
end program
