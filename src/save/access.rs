//! Gives a draft the owner, permissions, ACL and extended attributes of the file that it replaces.
//!
//! Access is never widened. If the group cannot be kept, the members of the old one become "others", and some others
//! become the group. So both get only what both had: `rw-r-----` becomes `rw-------`, and `rw-rw-r--` `rw-r--r--`.

use std::ffi::OsStr;
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use xattr::FileExt;

use super::loss::Loss;

const SET_USER: u32 = 0o4000;
const SET_GROUP: u32 = 0o2000;
/// The bits of the group and of all others.
const SHARED: u32 = 0o77;

/// Linux keeps an ACL in this attribute: a version, and then entries of a tag, permissions and an id.
const ACL: &str = "system.posix_acl_access";
const ACL_HEADER_BYTES: usize = 4;
type AclEntry = [u8; 8];
const TAG_OWNING_GROUP: u8 = 0x04;
const TAG_NAMED_GROUP: u8 = 0x08;
const TAG_MASK: u8 = 0x10;
const TAG_OTHERS: u8 = 0x20;

/// These vouch for the earlier content, so the system would drop or renew them on a write.
const OF_THE_CONTENT: [&str; 3] = ["security.capability", "security.ima", "security.evm"];

pub(super) fn inherit(draft: &File, path: &Path, earlier: &Metadata) -> io::Result<Vec<Loss>> {
    let mut losses = Vec::from_iter((earlier.nlink() > 1).then_some(Loss::HardLinks));
    // Only root may give a file away, but anyone may keep a group of their own.
    let keep = |owner| fchown(draft, owner, Some(earlier.gid()));
    let _ = keep(Some(earlier.uid())).or_else(|_| keep(None));
    let owned = draft.metadata()?;
    let mut acl = copy_attributes(draft, path, &mut losses)?;
    let mut mode = earlier.mode();
    if owned.uid() != earlier.uid() {
        losses.push(Loss::Owner);
        mode &= !SET_USER;
    }
    if owned.gid() != earlier.gid() {
        losses.push(Loss::Group);
        mode = for_another_group(mode, acl.as_deref_mut());
    }
    match acl {
        Some(acl) => draft.set_xattr(ACL, &acl)?,
        // The draft has inherited one from its folder.
        None if matches!(draft.get_xattr(ACL), Ok(Some(_))) => draft.remove_xattr(ACL)?,
        None => {}
    }
    draft.set_permissions(Permissions::from_mode(mode))?;
    Ok(losses)
}

/// Copies all but the ACL, and gives that.
fn copy_attributes(draft: &File, path: &Path, losses: &mut Vec<Loss>) -> io::Result<Option<Vec<u8>>> {
    let names = match xattr::list(path) {
        Err(error) if matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::NotFound) => return Ok(None),
        names => names?,
    };
    let copy = |name: &OsStr| xattr::get(path, name)?.map_or(Ok(()), |value| draft.set_xattr(name, &value));
    let mut acl = None;
    for name in names.filter(|name| !OF_THE_CONTENT.iter().any(|dropped| name == dropped)) {
        if name == ACL {
            acl = xattr::get(path, ACL)?;
        } else if let Err(error) = copy(&name) {
            // The other kinds of ACL are in this namespace, and to lose one could open the file.
            if name.as_encoded_bytes().starts_with(b"system.") {
                return Err(error);
            }
            losses.push(Loss::Attribute(name));
        }
    }
    Ok(acl)
}

/// Narrows the ACL, and gives the mode that goes with it.
fn for_another_group(mode: u32, acl: Option<&mut [u8]>) -> u32 {
    let private = mode & !(SHARED | SET_GROUP);
    let group = mode >> 3 & 0o7;
    let Some(entries) = acl.and_then(|acl| acl.get_mut(ACL_HEADER_BYTES..)) else {
        let common = group & mode;
        return private | common << 3 | common;
    };
    let entries: &mut [AclEntry] = entries.as_chunks_mut().0;
    let is_shared = |tag: u8| matches!(tag, TAG_OWNING_GROUP | TAG_NAMED_GROUP | TAG_MASK | TAG_OTHERS);
    let shared = entries.iter().filter(|&&[tag, ..]| is_shared(tag));
    let common = shared.fold(0o7, |common, &[_, _, allowed, ..]| common & allowed);
    for [tag, _, allowed, ..] in entries {
        if matches!(*tag, TAG_OWNING_GROUP | TAG_OTHERS) {
            *allowed = common;
        }
    }
    // With an ACL, the group's bits of the mode are its mask.
    private | group << 3 | u32::from(common)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_group_gets_no_more_than_anyone_had() {
        for (before, after) in [(0o640, 0o600), (0o2664, 0o644), (0o604, 0o600), (0o755, 0o755)] {
            assert_eq!(for_another_group(before, None), after, "{before:o}");
        }
        let acl = |group: u8| {
            let entries = [(0x01, 6), (0x02, 6), (TAG_OWNING_GROUP, group), (TAG_MASK, 6), (TAG_OTHERS, 0)];
            [2, 0, 0, 0]
                .into_iter()
                .chain(entries.into_iter().flat_map(|(tag, allowed)| [tag, 0, allowed, 0, 9, 0, 0, 0]))
        };
        let mut narrowed: Vec<u8> = acl(4).collect();
        assert_eq!(for_another_group(0o660, Some(&mut narrowed)), 0o660);
        assert!(narrowed.into_iter().eq(acl(0)));
    }
}
