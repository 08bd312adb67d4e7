! A convolution layer whose stride is an argument. PLAIN has it as a constant.
include "harness.f90"

#ifdef PLAIN
#define STRIDE 2
#else
#define STRIDE stride
#endif

subroutine convolve(planes, side, out_side, window, stride, out, in, weights)
  implicit none
  integer, intent(in) :: planes, side, out_side, window, stride
  real(8), intent(in) :: in(side, side, planes), weights(window, window, planes, planes)
  real(8), intent(out) :: out(out_side, out_side, planes)
  integer :: o, p, x, y, u, v
  real(8) :: total
  do o = 1, planes
    do y = 1, out_side
      do x = 1, out_side
        total = 0
        do p = 1, planes
          do u = 1, window
            do v = 1, window
              total = total + in((x - 1) * STRIDE + v, (y - 1) * STRIDE + u, p) * weights(v, u, p, o)
            end do
          end do
        end do
        out(x, y, o) = max(total, 0d0)
      end do
    end do
  end do
end subroutine

program main
  use harness
  real(8), allocatable :: in(:, :, :), out(:, :, :), weights(:, :, :, :)
  n = size_arg(1, 161)
  nplanes = size_arg(2, 72)
  nwindow = size_arg(3, 3)
  nstride = size_arg(4, 2)
  m = (n - nwindow) / nstride + 1
  allocate (in(n, n, nplanes), out(m, m, nplanes), weights(nwindow, nwindow, nplanes, nplanes))
  call fill(in); call fill(weights)
  do while (timing() /= 0)
    call convolve(nplanes, n, m, nwindow, nstride, out, in, weights)
  end do
  call show(out)
end program
