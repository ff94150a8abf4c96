//! What a file could not keep when it was replaced.

use std::ffi::OsString;

#[derive(Debug, thiserror::Error)]
#[cfg_attr(not(unix), allow(dead_code))]
pub(crate) enum Loss {
    #[error("it had other hard links, and they keep what it held; replace or remove those too")]
    HardLinks,
    #[error("only root can give a file away, so it is yours now")]
    Owner,
    #[error("you are not in its group, so it has another one, with no more access than anyone had")]
    Group,
    #[error("its extended attribute {} could not be kept", .0.display())]
    Attribute(OsString),
}
