//! Memory that the processor may run. It is never writable and executable at once.

#![allow(unsafe_code)]

use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_EXEC, PROT_READ, PROT_WRITE};

pub(super) struct Pages {
    pub start: usize,
    len: usize,
}

impl Pages {
    /// None if the system refuses, as a sandbox may.
    pub fn new(code: &[u8]) -> Option<Pages> {
        let (len, sort) = (code.len(), MAP_PRIVATE | MAP_ANONYMOUS);
        // SAFETY: the mapping is new, and as long as the code.
        unsafe {
            let start = libc::mmap(std::ptr::null_mut(), len, PROT_READ | PROT_WRITE, sort, -1, 0);
            let pages = (start != MAP_FAILED).then(|| Pages { start: start as usize, len })?;
            code.as_ptr().copy_to_nonoverlapping(start.cast(), len);
            (libc::mprotect(start, len, PROT_READ | PROT_EXEC) == 0).then_some(pages)
        }
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the mapping is this one's own, and its code runs only while this is borrowed.
        unsafe { libc::munmap(self.start as *mut libc::c_void, self.len) };
    }
}
