! The autocorrelation of a series at each lag.
include "harness.f90"

subroutine autocorrelate(n, lags, x, r)
  implicit none
  integer, intent(in) :: n, lags
  real(8), intent(in) :: x(n)
  real(8), intent(out) :: r(0:lags)
  integer :: i, lag
  do lag = 0, lags
    r(lag) = 0
    do i = 1, n - lag
      r(lag) = r(lag) + x(i) * x(i + lag)
    end do
    r(lag) = r(lag) / n
  end do
end subroutine

program main
  use harness
  real(8), allocatable :: x(:), r(:)
  n = size_arg(1, 400000)
  lags = size_arg(2, 1500)
  allocate (x(n), r(0:lags))
  call fill(x)
  do while (timing() /= 0)
    call autocorrelate(n, lags, x, r)
  end do
  call show(r)
end program
