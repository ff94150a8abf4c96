//! Arrow's PyCapsule interface: an array or a stream of them comes in, and one array goes out.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

use arrow_data::ArrayData;
use arrow_data::ffi::FFI_ArrowArray;
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{DataType, Field};
use pyo3::exceptions::{PyOSError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::errors::value_error;

const SCHEMA: &CStr = c"arrow_schema";
const ARRAY: &CStr = c"arrow_array";
const STREAM: &CStr = c"arrow_array_stream";

type Capsule<'py> = Bound<'py, PyCapsule>;

/// The `ArrowArrayStream` of Arrow's C stream interface. Arrow's own crate reads only streams of tables.
#[repr(C)]
struct ArrayStream {
    get_schema: Option<unsafe extern "C" fn(*mut Self, *mut FFI_ArrowSchema) -> c_int>,
    get_next: Option<unsafe extern "C" fn(*mut Self, *mut FFI_ArrowArray) -> c_int>,
    get_last_error: Option<unsafe extern "C" fn(*mut Self) -> *const c_char>,
    release: Option<unsafe extern "C" fn(*mut Self)>,
    private_data: *mut c_void,
}

// SAFETY: the interface lets any thread call a stream, one at a time.
unsafe impl Send for ArrayStream {}

impl ArrayStream {
    fn take(capsule: &Capsule) -> PyResult<Self> {
        let place = capsule.pointer_checked(Some(STREAM))?.cast::<Self>().as_ptr();
        // SAFETY: a capsule of this name holds such a struct. To move it is to copy it and mark the original released.
        let stream = unsafe {
            let stream = place.read();
            ptr::addr_of_mut!((*place).release).write(None);
            stream
        };
        if stream.release.is_none() { Err(used_up()) } else { Ok(stream) }
    }

    /// Has one of the stream's callbacks fill in an empty struct.
    fn get<T>(
        &mut self,
        callback: Option<unsafe extern "C" fn(*mut Self, *mut T) -> c_int>,
        mut out: T,
    ) -> PyResult<T> {
        // SAFETY: the stream is not released, and the callback is its own.
        let status = unsafe { callback.ok_or_else(used_up)?(self, &mut out) };
        if status == 0 {
            return Ok(out);
        }
        // SAFETY: as above. The message is null, or a C string that lasts until the next call.
        let message = self.get_last_error.and_then(|last_error| unsafe {
            last_error(self).as_ref().map(|message| CStr::from_ptr(message).to_string_lossy().into_owned())
        });
        Err(PyOSError::new_err(format!("the Arrow stream failed with error {status}: {}", message.unwrap_or_default())))
    }
}

impl Drop for ArrayStream {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            // SAFETY: the stream is ours, and has not been released.
            unsafe { release(self) }
        }
    }
}

fn used_up() -> PyErr {
    PyValueError::new_err("the Arrow capsule has been used up")
}

/// A column that a caller has passed.
pub(super) struct Column {
    pub(super) data_type: DataType,
    chunks: Chunks,
}

enum Chunks {
    One(Option<FFI_ArrowArray>),
    Stream(ArrayStream),
}

impl Column {
    pub(super) fn import(column: &Bound<'_, PyAny>) -> PyResult<Self> {
        if !column.hasattr("__arrow_c_array__")? {
            let mut stream = ArrayStream::take(&column.call_method0("__arrow_c_stream__")?.extract()?)?;
            let schema = stream.get(stream.get_schema, FFI_ArrowSchema::empty())?;
            return Ok(Self { data_type: data_type(&schema)?, chunks: Chunks::Stream(stream) });
        }
        let (schema, array): (Capsule, Capsule) = column.call_method0("__arrow_c_array__")?.extract()?;
        // SAFETY: a capsule of this name holds such a struct.
        let schema = unsafe { FFI_ArrowSchema::from_raw(schema.pointer_checked(Some(SCHEMA))?.cast().as_ptr()) };
        // SAFETY: as above.
        let array = unsafe { FFI_ArrowArray::from_raw(array.pointer_checked(Some(ARRAY))?.cast().as_ptr()) };
        if array.is_released() {
            return Err(used_up());
        }
        Ok(Self { data_type: data_type(&schema)?, chunks: Chunks::One(Some(array)) })
    }

    pub(super) fn next_chunk(&mut self, py: Python<'_>) -> PyResult<Option<FFI_ArrowArray>> {
        match &mut self.chunks {
            Chunks::One(array) => Ok(array.take()),
            // The producer may read a file, or wait for a thread that needs the GIL.
            Chunks::Stream(stream) => {
                let array = py.detach(|| stream.get(stream.get_next, FFI_ArrowArray::empty()))?;
                Ok(Some(array).filter(|array| !array.is_released()))
            }
        }
    }
}

fn data_type(schema: &FFI_ArrowSchema) -> PyResult<DataType> {
    schema.release().ok_or_else(used_up)?;
    DataType::try_from(schema).map_err(|error| PyTypeError::new_err(format!("expected a column of texts: {error}")))
}

/// The result of searching a column, which any Arrow library can take without a copy.
#[pyclass(frozen, module = "fossick._native")]
pub(crate) struct ArrowArray(pub(super) ArrayData);

#[pymethods]
impl ArrowArray {
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Capsule<'py>, Capsule<'py>)> {
        // The interface lets a producer pass over the request, and leave any cast to the consumer.
        let _ = requested_schema;
        let schema =
            FFI_ArrowSchema::try_from(Field::new("", self.0.data_type().clone(), true)).map_err(value_error)?;
        let array = FFI_ArrowArray::new(&self.0);
        Ok((PyCapsule::new_with_value(py, schema, SCHEMA)?, PyCapsule::new_with_value(py, array, ARRAY)?))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __repr__(&self) -> String {
        format!("<Arrow array of {} rows of {}>", self.0.len(), self.0.data_type())
    }
}
