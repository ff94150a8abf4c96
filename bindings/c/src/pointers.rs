//! Checks the pointers that a caller passes, as far as they can be checked.

use std::mem::MaybeUninit;

use crate::status::CallError;

/// `name` is the parameter's in the header.
pub(crate) fn required<T>(pointer: Option<T>, name: &str) -> Result<T, CallError> {
    pointer.ok_or_else(|| CallError::invalid(format!("`{name}` is a null pointer")))
}

/// Gives the caller a new object, or null if it cannot be made.
pub(crate) fn hand_over<T>(
    place: Option<&mut MaybeUninit<*mut T>>,
    name: &str,
    make: impl FnOnce() -> Result<T, CallError>,
) -> Result<(), CallError> {
    let place = required(place, name)?.write(std::ptr::null_mut());
    *place = Box::into_raw(Box::new(make()?));
    Ok(())
}

/// Unless it is null, `start` must point to `length` bytes that stay as they are for `'a`.
pub(crate) unsafe fn bytes<'a>(start: *const u8, length: usize, name: &str) -> Result<&'a [u8], CallError> {
    if length == 0 {
        return Ok(&[]);
    }
    check_buffer(start, length, name)?;
    // SAFETY: it is not null and not too long, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(start, length) })
}

/// Unless it is null, `start` must point to room for `length` items that nothing else uses for `'a`.
pub(crate) unsafe fn room<'a, T>(
    start: *mut T,
    length: usize,
    name: &str,
) -> Result<&'a mut [MaybeUninit<T>], CallError> {
    if length == 0 {
        return Ok(&mut []);
    }
    check_buffer(start, length, name)?;
    // SAFETY: it is not null and not too long, the items need not be initialized, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts_mut(start.cast(), length) })
}

fn check_buffer<T>(start: *const T, length: usize, name: &str) -> Result<(), CallError> {
    required((!start.is_null()).then_some(()), name)?;
    if length > isize::MAX as usize / size_of::<T>() {
        return Err(CallError::invalid(format!("`{name}` cannot be so long; check for a negative length")));
    }
    Ok(())
}
