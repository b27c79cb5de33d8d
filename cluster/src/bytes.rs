//! Numbers and strings of bytes in a block. Only our own steps write blocks, so reading trusts them.

pub fn push_number(out: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub fn push_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    push_number(out, bytes.len());
    out.extend_from_slice(bytes);
}

/// The bytes that are still to be read.
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    pub fn number(&mut self) -> usize {
        let mut number = 0;
        for shift in (0..).step_by(7) {
            let byte = self.0.split_off_first().expect("a number is whole");
            number |= usize::from(byte & 0x7F) << shift;
            if *byte < 0x80 {
                break;
            }
        }
        number
    }

    #[inline]
    pub fn bytes(&mut self) -> &'a [u8] {
        let length = self.number();
        self.0.split_off(..length).expect("a string is whole")
    }

    /// Calls `read` until nothing is left.
    pub fn each<T>(mut self, mut read: impl FnMut(&mut Self) -> T) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || (!self.0.is_empty()).then(|| read(&mut self)))
    }
}
