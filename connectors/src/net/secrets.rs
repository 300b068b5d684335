//! Passwords, which come only from the environment or a file.

use std::env::{self, VarError};
use std::fs::File;
use std::io::Read;

use crate::address::Address;
use crate::fault::Fault;

/// MQTT cannot send more.
const MOST_BYTES: u64 = u16::MAX as u64;

/// The value of a variable, or the contents of the file that `VARIABLE_FILE` names.
pub(crate) fn secret(variable: &str) -> Result<Option<String>, Fault> {
    let in_file = format!("{variable}_FILE");
    let bad = |what: String| Fault::new(what, "it must be text of less than 64 KiB");
    let secret = match (env::var(variable), env::var_os(&in_file)) {
        (Err(VarError::NotPresent), None) => return Ok(None),
        (Err(VarError::NotPresent), Some(path)) => {
            let mut text = String::new();
            // The path is not shown, since the password may have been put in its place.
            File::open(path)
                .and_then(|file| file.take(MOST_BYTES + 1).read_to_string(&mut text))
                .map_err(|error| {
                bad(format!("the file that `{in_file}` names cannot be read: {error}"))
            })?;
            text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned()
        }
        (_, Some(_)) => {
            return Err(Fault::new(
                format!("both `{variable}` and `{in_file}` are set"),
                "unset one",
            ));
        }
        (value, None) => value.map_err(|_| bad(format!("`{variable}` is not UTF-8")))?,
    };
    match secret.len() as u64 {
        ..MOST_BYTES => Ok(Some(secret)),
        _ => Err(bad(format!("the value of `{variable}` is too long"))),
    }
}

/// The user and the password, if the address names a user.
pub(crate) fn login(address: &Address) -> Result<Option<(String, String)>, Fault> {
    let Some(user) = address.user.clone() else { return Ok(None) };
    let variable = address.protocol.password_variable();
    let password = secret(&variable)?.ok_or_else(|| {
        Fault::new(
            format!("there is no password for {address}"),
            format!("put it in `{variable}`, or in a file that `{variable}_FILE` names"),
        )
    })?;
    Ok(Some((user, password)))
}

pub(crate) fn refused(address: &Address, reason: &str) -> Fault {
    let variable = address.protocol.password_variable();
    Fault::new(
        format!("{address} has refused the login: {reason}"),
        format!(
            "check the `USER@` before the host, and the password in `{variable}` or `{variable}_FILE`"
        ),
    )
}
