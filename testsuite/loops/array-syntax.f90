! Array assignments in time loops, with the temporaries and tests that gfortran adds to them.
! { dg-stress 2 }
module sweeps
  implicit none
contains
  subroutine through_temporary(steps, n, u)
    integer :: steps, n, t
    real(8) :: u(n, n)
    do t = 1, steps ! { dg-stress-transformed }
      u(2:n-1, 2:n-1) = 0.25d0 * (u(1:n-2, 2:n-1) + u(3:n, 2:n-1) + u(2:n-1, 1:n-2))
    end do
  end subroutine

  subroutine allocatables(steps, n, u, v)
    integer :: steps, n, t
    real(8), allocatable :: u(:, :), v(:, :)
    do t = 1, steps ! { dg-stress-transformed }
      v(2:n-1, 2:n-1) = (u(1:n-2, 2:n-1) + u(2:n-1, 3:n)) / 3
      u = v
    end do
  end subroutine

  subroutine periodic(n, u, v)
    integer :: n, i, j
    real(8) :: u(0:n-1, n), v(0:n-1, n)
    do j = n, 1, -1 ! { dg-stress-transformed }
      do i = 0, n - 1
        v(i, j) = u(modulo(i - 1, n), j) - u(mod(i + 1, n), j)
      end do
    end do
  end subroutine
end module

program main
  use sweeps
  implicit none
  real(8), allocatable :: u(:, :), v(:, :)
  integer :: n, i
  do n = 1, 21, 4
    u = reshape([(modulo(i * 37, 101) / 7d0, i = 1, n * n)], [n, n])
    v = u / 3
    call through_temporary(3, n, u)
    call periodic(n, u, v)
    call allocatables(3, n, u, v)
    print '(z16)', iparity(transfer(u, [0_8]))
    deallocate(v)
    allocate(v(0:n, 0:n), source = 2d0)
    call allocatables(2, n, u, v)
    print '(z16, 2i4)', iparity(transfer(u, [0_8])), lbound(u)
    deallocate(u, v)
  end do
end program
