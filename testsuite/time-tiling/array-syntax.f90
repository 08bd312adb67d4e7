! An array assignment that reads its own target.
! { dg-sets avx2 }
! { dg-stress 0 }
subroutine relax(steps, n, u)
  integer :: steps, n, t
  real(8) :: u(n, n)
  do t = 1, steps ! { dg-transformed "time-tiling" }
    u(2:n-1, 2:n-1) = 0.25d0 * (u(1:n-2, 2:n-1) + u(3:n, 2:n-1) + u(2:n-1, 1:n-2) + u(2:n-1, 3:n))
  end do
end subroutine

program main
  integer, parameter :: sizes(5) = [2, 3, 10, 37, 400], counts(5) = [0, 1, 2, 9, 34]
  real(8), allocatable :: u(:)
  integer :: s, c, i
  do s = 1, size(sizes)
    do c = 1, size(counts)
      u = [(mod(i * 37, 101), i = 1, sizes(s)**2)]
      call relax(counts(c), sizes(s), u)
      print *, iparity(transfer(u, [0_8]))
    end do
  end do
end program
