! harness.h for Fortran: `include "harness.f90"` before the program, and `use harness` in it.
module harness
  use iso_c_binding
  implicit none
  interface
    subroutine fill_doubles(p, n) bind(c)
      import
      real(c_double) :: p(*)
      integer(c_size_t), value :: n
    end subroutine
    subroutine digest(p, bytes) bind(c)
      import
      real(c_double), intent(in) :: p(*)
      integer(c_size_t), value :: bytes
    end subroutine
    integer(c_int) function timing() bind(c)
      import
    end function
  end interface
contains
  integer function size_arg(k, usual)
    integer, intent(in) :: k, usual
    character(20) :: text
    size_arg = usual
    if (k > command_argument_count()) return
    call get_command_argument(k, text)
    read (text, *) size_arg
  end function

  subroutine fill(array)
    real(8), contiguous, target :: array(..)
    real(8), pointer :: flat(:)
    call c_f_pointer(c_loc(array), flat, [size(array)])
    call fill_doubles(flat, size(flat, kind=c_size_t))
  end subroutine

  subroutine show(array)
    real(8), contiguous, target :: array(..)
    real(8), pointer :: flat(:)
    call c_f_pointer(c_loc(array), flat, [size(array)])
    call digest(flat, 8 * size(flat, kind=c_size_t))
  end subroutine
end module
