//! Hints to the processor and the kernel. On large inputs, waiting for memory is most of the cost.

#![allow(unsafe_code)]

/// Starts loading an item into the cache, if there is such an item.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let _item = items.as_ptr().wrapping_add(index);
    // SAFETY: a prefetch is a hint, and faults on no address. Every x86-64 has SSE.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_item.cast());
        if size_of::<T>() > 16 {
            _mm_prefetch::<_MM_HINT_T0>(_item.wrapping_add(1).wrapping_byte_sub(1).cast());
        }
    }
}

const HUGE_PAGE: usize = 2 << 20;

/// Makes room for about `additional` more items if that is a lot, and if it can be had. A large
/// table that is sized once is never copied, and huge pages spare it most of its page faults.
#[inline]
pub(crate) fn reserve_large<T>(items: &mut Vec<T>, additional: usize) {
    if additional >= HUGE_PAGE / size_of::<T>()
        && additional > items.capacity() - items.len()
        && items.try_reserve(additional).is_ok()
    {
        advise_huge_pages(items);
    }
}

/// The capacity to give a vector of so many items, so that it is never copied while it is large.
///
/// Nothing can interrupt the copy when a vector doubles. The GNU allocator moves a block of over
/// 32 MiB without copying, so a vector of a few MiB goes straight to that size. Until the room is
/// used, it takes only addresses.
pub(crate) fn ample<T>(items: usize) -> usize {
    let skips = cfg!(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64"));
    let is_large = items >= (3 << 20) / size_of::<T>();
    if skips && is_large { items.max((33 << 20) / size_of::<T>()) } else { items }
}

/// Raises a vector's capacity to what is [`ample`], if so many more items would make it grow.
#[inline]
pub(crate) fn reserve_ample<T>(items: &mut Vec<T>, additional: usize) {
    let needed = items.len() + additional;
    if needed > items.capacity() && ample::<T>(needed) > needed {
        // If that is refused, the vector doubles as usual.
        _ = items.try_reserve_exact(ample::<T>(needed) - items.len());
    }
}

/// Asks for huge pages for a vector's whole allocation.
pub(crate) fn advise_huge_pages<T>(_items: &mut Vec<T>) {
    #[cfg(target_os = "linux")]
    if _items.capacity() * size_of::<T>() >= 2 * HUGE_PAGE {
        // The whole of the first page is named too: a mapping that is split cannot grow in place.
        let start = _items.as_mut_ptr().cast::<u8>();
        let (before, bytes) = (start.addr() % 4096, _items.capacity() * size_of::<T>());
        // SAFETY: this advice changes the contents of no page, and a refusal does no harm.
        unsafe {
            libc::madvise(start.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE)
        };
    }
}
