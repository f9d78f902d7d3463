//! `winmail.dat`, in which Outlook wraps a mail's files. The format is TNEF, which Microsoft describes in MS-OXTNEF.

use super::parts::MailedFile;
use crate::encoding;

const SIGNATURE: &[u8] = b"\x78\x9f\x3e\x22";

/// The attributes that are read.
const BODY: u16 = 0x800c;
const FILE_CONTENT: u16 = 0x800f;
const FILE_NAME: u16 = 0x8010;
const NEXT_FILE: u16 = 0x9002;
const MAIL_PROPERTIES: u16 = 0x9003;
const FILE_PROPERTIES: u16 = 0x9005;

/// The properties that are read, and the types that need care.
const TEXT: u16 = 0x1000;
const HTML: u16 = 0x1013;
const CONTENT: u16 = 0x3701;
const LONG_NAME: u16 = 0x3707;
const UTF_16: u16 = 0x1f;
const BYTES: u16 = 0x102;
const SEVERAL: u16 = 0x1000;

#[derive(Default)]
pub struct Winmail {
    pub text: String,
    pub html: String,
    /// One without bytes is of a kind that cannot be unpacked, such as another mail.
    pub files: Vec<MailedFile>,
}

pub fn unpack(bytes: &[u8]) -> Option<Winmail> {
    let (mut input, mut mail) = (Input(bytes.strip_prefix(SIGNATURE)?.get(2..)?), Winmail::default());
    // Some programs leave a line ending after the last attribute.
    while input.0.len() > 2 {
        let (_level, id, _kind, length) = (input.take(1)?, input.short()?, input.short()?, input.long()?);
        let (value, _checksum) = (input.take(length)?, input.short()?);
        match id {
            NEXT_FILE => mail.files.push(MailedFile::default()),
            FILE_NAME => mail.files.last_mut()?.name = text_of(value, 0),
            FILE_CONTENT => mail.files.last_mut()?.bytes = value.to_vec(),
            BODY => mail.text = text_of(value, 0),
            MAIL_PROPERTIES | FILE_PROPERTIES => _ = read_properties(Input(value), &mut mail),
            _ => {}
        }
    }
    Some(mail)
}

/// It stops at one that it does not understand.
fn read_properties(mut input: Input<'_>, mail: &mut Winmail) -> Option<()> {
    for _ in 0..input.long()? {
        let (kind, id) = (input.short()?, input.short()?);
        // One with a name has its set and that name first.
        if id >= 0x8000 {
            let (_set, is_text, number_or_length) = (input.take(16)?, input.long()? == 1, input.long()?);
            input.padded(if is_text { number_or_length } else { 0 })?;
        }
        let size = match kind & !SEVERAL {
            0x02..=0x04 | 0x0a | 0x0b => Some(4),
            0x05..=0x07 | 0x14 | 0x40 => Some(8),
            0x48 => Some(16),
            0x0d | 0x1e | UTF_16 | BYTES => None,
            _ => return None,
        };
        let count = if size.is_none() || kind & SEVERAL != 0 { input.long()? } else { 1 };
        for _ in 0..count {
            let length = size.or_else(|| input.long())?;
            let value = input.padded(length)?;
            match (id, kind) {
                (TEXT, _) => mail.text = text_of(value, kind),
                (HTML, _) => mail.html = text_of(value, kind),
                (LONG_NAME, _) => mail.files.last_mut()?.name = text_of(value, kind),
                (CONTENT, BYTES) => mail.files.last_mut()?.bytes = value.to_vec(),
                _ => {}
            }
        }
    }
    Some(())
}

fn text_of(bytes: &[u8], kind: u16) -> String {
    let text = if kind == UTF_16 { encoding_rs::UTF_16LE.decode(bytes).0.into() } else { encoding::decode(bytes).0 };
    text.trim_end_matches('\0').to_owned()
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    fn padded(&mut self, length: usize) -> Option<&'a [u8]> {
        self.take(length.next_multiple_of(4))?.get(..length)
    }

    fn short(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes(self.take(2)?.try_into().ok()?))
    }

    fn long(&mut self) -> Option<usize> {
        u32::from_le_bytes(self.take(4)?.try_into().ok()?).try_into().ok()
    }
}
