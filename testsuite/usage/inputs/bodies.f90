module field
  type bodies
    real(8), allocatable :: x(:), force(:)
  end type
contains
  subroutine attract(b)
    type(bodies), intent(inout) :: b
    do i = 1, size(b%x)
      b%force(i) = 0
      do j = 1, size(b%x)
        b%force(i) = b%force(i) + 1 / (1 + (b%x(i) - b%x(j))**2)
      end do
    end do
  end subroutine
end module
