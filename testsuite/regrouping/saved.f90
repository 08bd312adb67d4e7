! Saved arrays, and the components of a derived type.
integer function tally(i)
  integer, intent(in) :: i
  integer, save :: calls(50) = 1, sums(50) = [(k, k = 1, 50)] ! { dg-stress-transformed "regrouping" }
  calls(i) = calls(i) + 1
  sums(i) = sums(i) + calls(i)
  tally = sums(i)
end function

program main
  type cell
    real :: heat = 1.5
    integer :: label(6) = 3
  end type
  type(cell), save :: cells(50) ! { dg-stress-transformed "cells.heat" }
  integer :: i, tally, total
  do i = 1, 200
    total = tally(1 + mod(i * i, 50))
    cells(1 + mod(total, 50))%heat = cells(1 + mod(total, 50))%heat + i
    print *, total
  end do
  do i = 1, 50
    cells(i)%label(1 + mod(i, 6)) = i
  end do
  do i = 1, 50
    print *, 2 * cells(i)%heat, sum(cells(51 - i)%label)
  end do
end program
