//! The loop over the editor's messages.

use std::collections::BTreeMap;

use elarsc_rules::Span;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::completion::completions;
use super::document::Document;
use super::hover::hover;
use super::navigation::Symbol;
use super::problems;
use super::protocol::{About, AtPosition, Changes, InRange, References, Rename};
use crate::tools::format::format;

type Refusal = (ErrorCode, String);

/// Serves an editor until it says `exit`. The error is a clause that says how else it ended.
pub(crate) fn serve(connection: &Connection) -> Result<(), String> {
    let (id, _) = connection.initialize_start().map_err(|error| error.to_string())?;
    connection.initialize_finish(id, introduction()).map_err(|error| error.to_string())?;
    let mut server = Server { connection, documents: BTreeMap::new() };
    for message in &connection.receiver {
        match message {
            Message::Request(request) => {
                if connection.handle_shutdown(&request).map_err(|error| error.to_string())? {
                    return Ok(());
                }
                server.check_documents();
                server.respond(request);
            }
            Message::Notification(notification) => server.take_note(&notification),
            Message::Response(_) => {}
        }
        // Of a burst of keystrokes, only the last is checked.
        if connection.receiver.is_empty() {
            server.check_documents();
        }
    }
    Err("the editor left without `shutdown`".to_owned())
}

fn introduction() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "serverInfo": { "name": "elarsc", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
            "codeActionProvider": true,
            "completionProvider": { "triggerCharacters": ["#"] },
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "hoverProvider": true,
            "referencesProvider": true,
            "renameProvider": { "prepareProvider": true },
        },
    })
}

fn read<T: DeserializeOwned>(params: &Value) -> Result<T, Refusal> {
    T::deserialize(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

struct Server<'a> {
    connection: &'a Connection,
    documents: BTreeMap<String, Document>,
}

impl Server<'_> {
    /// If the editor is gone, the loop ends with its next step.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }

    fn notify(&self, method: &str, params: Value) {
        self.send(Notification::new(method.to_owned(), params));
    }

    fn check_documents(&mut self) {
        let stale = self.documents.values_mut().filter(|document| document.is_stale);
        let check = |document: &mut Document| {
            document.check();
            problems::published(document)
        };
        for params in stale.map(check).collect::<Vec<_>>() {
            self.notify("textDocument/publishDiagnostics", params);
        }
    }

    fn take_note(&mut self, Notification { method, params }: &Notification) {
        const ERROR: u8 = 1;
        if let Err((_, reason)) = self.synchronise(method, params) {
            let message = format!("`{method}` was ignored: {reason}");
            self.notify("window/logMessage", json!({ "type": ERROR, "message": message }));
        }
    }

    fn synchronise(&mut self, method: &str, params: &Value) -> Result<(), Refusal> {
        let about = || read::<About>(params).map(|about| about.text_document);
        match method {
            "textDocument/didOpen" => {
                let opened = about()?;
                let document =
                    Document::new(opened.uri, opened.version, opened.text.unwrap_or_default());
                self.documents.insert(document.uri.clone(), document);
            }
            "textDocument/didChange" => {
                let changed = about()?;
                let document =
                    self.documents.get_mut(&changed.uri).ok_or_else(|| not_open(&changed.uri))?;
                document.change(changed.version, read::<Changes>(params)?.content_changes);
            }
            "textDocument/didClose" => {
                let uri = about()?.uri;
                self.documents.remove(&uri);
                self.notify(
                    "textDocument/publishDiagnostics",
                    json!({ "uri": uri, "diagnostics": [] }),
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn respond(&self, Request { id, method, params }: Request) {
        self.send(match self.answer(&method, &params) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }

    fn answer(&self, method: &str, params: &Value) -> Result<Option<Value>, Refusal> {
        let document = || {
            let uri = read::<About>(params)?.text_document.uri;
            self.documents.get(&uri).ok_or_else(|| not_open(&uri))
        };
        let offset =
            || Ok::<_, Refusal>(document()?.text.offset(read::<AtPosition>(params)?.position));
        let symbol = || Ok::<_, Refusal>(Symbol::at(document()?, offset()?));
        Ok(match method {
            "textDocument/codeAction" => {
                let span = document()?.text.span(read::<InRange>(params)?.range);
                Some(problems::actions(document()?, span))
            }
            "textDocument/completion" => Some(completions(document()?, offset()?)),
            "textDocument/definition" => symbol()?.map(|symbol| symbol.definition_places()),
            "textDocument/formatting" => formatting(document()?),
            "textDocument/hover" => {
                let document = document()?;
                symbol()?.and_then(|symbol| hover(document, &symbol))
            }
            "textDocument/prepareRename" => symbol()?.map(|symbol| symbol.range()),
            "textDocument/references" => {
                let with_definitions = read::<References>(params)?.context.include_declaration;
                symbol()?.map(|symbol| symbol.references(with_definitions))
            }
            "textDocument/rename" => {
                let name = read::<Rename>(params)?.new_name;
                let edit = symbol()?.map(|symbol| symbol.rename(&name)).transpose();
                edit.map_err(|reason| (ErrorCode::RequestFailed, reason))?
            }
            _ => return Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        })
    }
}

fn not_open(uri: &str) -> Refusal {
    (ErrorCode::InvalidParams, format!("{uri} is not open"))
}

/// A text with errors is left as it is.
fn formatting(document: &Document) -> Option<Value> {
    document.current()?;
    let source = document.text.as_str();
    let changed = Some(format(source)).filter(|formatted| formatted != source);
    let whole = Span { start: 0, end: source.len() };
    Some(changed.iter().map(|formatted| document.text.edit(whole, formatted)).collect())
}
