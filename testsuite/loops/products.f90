! One matrix product, as Fortran programmers spell it.
! { dg-stress 1 }
module products
  implicit none
  type matrix
    real(8), allocatable :: cells(:, :)
  end type
contains
  subroutine explicit_shape(n, c, a, b)
    integer :: n, i, j, k
    real(8) :: c(n, n), a(n, n), b(n, n)
    do j = 1, n ! { dg-transformed "register-tiling" }
      do k = 1, n
        do i = 1, n
          c(i, j) = c(i, j) + a(i, k) * b(k, j)
        end do
      end do
    end do
  end subroutine

  subroutine assumed_shape(c, a, b)
    real(8) :: c(:, :), a(:, :), b(:, :), total
    integer :: i, j, k
    do i = 1, size(c, 1) ! { dg-transformed "register-tiling" }
      do j = 1, size(c, 2)
        total = 0
        do k = 1, size(a, 2)
          total = total + a(i, k) * b(k, j)
        end do
        c(i, j) = total
      end do
    end do
  end subroutine

  subroutine array_syntax(n, lead, c, a, b)
    integer :: n, lead, j, k
    real(8) :: c(lead, *), a(lead, *), b(lead, *)
    do j = 1, n ! { dg-transformed "register-tiling" }
      c(1:n, j) = 0
      do k = 1, n
        c(1:n, j) = c(1:n, j) + a(1:n, k) * b(k, j)
      end do
    end do
  end subroutine

  subroutine components(c, a, b)
    type(matrix) :: c, a, b
    integer :: i, j, k
    do j = 1, size(c%cells, 2) ! { dg-transformed "register-tiling" }
      do k = 1, size(a%cells, 2)
        do i = 1, size(c%cells, 1)
          c%cells(i, j) = c%cells(i, j) + a%cells(i, k) * b%cells(k, j)
        end do
      end do
    end do
  end subroutine

  subroutine concurrent(n, c, a, b)
    integer :: n, i, j
    real(8) :: c(n, n), a(n, n), b(n, n)
    do concurrent (i = 1:n, j = 1:n) ! { dg-remark {products.f90:6[1-3]:\d+: optimized: .*register-tiling} }
      c(i, j) = dot_product(a(i, :), b(:, j))
    end do
  end subroutine
end module

program main
  use products
  implicit none
  type(matrix) :: a, b, c
  integer :: n, i
  do n = 0, 70, 23
    a%cells = reshape([(modulo(i * 37, 101) / 7d0, i = 1, n * n)], [n, n])
    b%cells = transpose(a%cells) / 3
    c%cells = b%cells
    call explicit_shape(n, c%cells, a%cells, b%cells)
    call show()
    call assumed_shape(c%cells, a%cells, b%cells)
    call show()
    call assumed_shape(c%cells(::2, :), a%cells(::2, :), a%cells)
    call show()
    call array_syntax(n / 2, n, c%cells, a%cells, b%cells)
    call show()
    call components(c, a, b)
    call show()
    call concurrent(n, c%cells, a%cells, b%cells)
    call show()
  end do
contains
  subroutine show()
    print '(z16)', iparity(transfer(c%cells, [0_8]))
  end subroutine
end program
