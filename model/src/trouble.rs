//! What is wrong with the install as a whole.

use serde::{Deserialize, Serialize};

/// It carries no detail, because the owners who are told of it must learn nothing of other organizations.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Trouble {
    MailFailing,
    MailboxFailing,
    BackupOverdue,
    StorageNearlyFull,
    /// A disk is down to its reserve.
    DiskFull,
}

impl Trouble {
    pub const ALL: [Self; 5] =
        [Self::MailFailing, Self::MailboxFailing, Self::BackupOverdue, Self::StorageNearlyFull, Self::DiskFull];

    /// Its label in the metrics.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::MailFailing => "mail_failing",
            Self::MailboxFailing => "mailbox_failing",
            Self::BackupOverdue => "backup_overdue",
            Self::StorageNearlyFull => "storage_nearly_full",
            Self::DiskFull => "disk_full",
        }
    }
}
