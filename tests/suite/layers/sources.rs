//! Reads a crate's files, and finds what each of them uses.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Item, UseTree, Visibility};

/// The segments of a path. That of a module starts below the crate's root.
type Segments = Vec<String>;

#[derive(Default)]
struct Module {
    file: PathBuf,
    /// It, or a module around it, has `#[cfg(unix)]`.
    is_for_unix: bool,
    /// What each name that `use` brings in stands for.
    aliases: BTreeMap<String, Segments>,
    /// The paths in its code and in its private `use`s.
    used: Vec<Segments>,
    reexported: Vec<Segments>,
}

/// Where an item is defined.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Home {
    File(PathBuf),
    /// Its full path, in another crate.
    Foreign(String),
}

pub struct Crate(BTreeMap<Segments, Module>);

impl Crate {
    /// `root` is its `lib.rs` or `main.rs`.
    pub fn read(root: &Path) -> Crate {
        let mut sources = Crate(BTreeMap::new());
        sources.add(Vec::new(), root.to_owned(), root.parent().unwrap(), false);
        sources
    }

    /// The homes of what each file uses. To pass a name on with `pub use` is not to use it.
    pub fn uses(&self) -> BTreeMap<&Path, BTreeSet<Home>> {
        self.homes(|module| &module.used)
    }

    pub fn reexports(&self) -> BTreeMap<&Path, BTreeSet<Home>> {
        self.homes(|module| &module.reexported)
    }

    pub fn is_for_unix(&self, file: &Path) -> bool {
        self.0.values().any(|module| module.file == file && module.is_for_unix)
    }

    fn homes(&self, paths: fn(&Module) -> &[Segments]) -> BTreeMap<&Path, BTreeSet<Home>> {
        let mut homes = BTreeMap::new();
        for (name, module) in &self.0 {
            let found = paths(module).iter().map(|path| self.resolve(name, path));
            let own = Home::File(module.file.clone());
            homes.insert(&*module.file, found.filter(|home| *home != own).collect());
        }
        homes
    }

    fn add(&mut self, name: Segments, file: PathBuf, folder: &Path, is_for_unix: bool) {
        let syntax = syn::parse_file(&fs::read_to_string(&file).unwrap()).unwrap();
        let mut module = Module { file, is_for_unix, ..Module::default() };
        let mut in_code = Vec::new();
        for item in syntax.items {
            match item {
                Item::Use(item) => {
                    for (alias, path) in leaves(&item.tree, &[]) {
                        match item.vis {
                            Visibility::Inherited => module.used.push(path.clone()),
                            _ => module.reexported.push(path.clone()),
                        }
                        module.aliases.insert(alias, path);
                    }
                }
                Item::Mod(item) if item.content.is_none() => {
                    let child = item.ident.to_string();
                    let files =
                        [folder.join(format!("{child}.rs")), folder.join(&child).join("mod.rs")];
                    // One with `#[path]` belongs to another crate.
                    if let Some(file) = files.into_iter().find(|file| file.exists()) {
                        self.add(
                            [&name[..], std::slice::from_ref(&child)].concat(),
                            file,
                            &folder.join(child),
                            is_for_unix || item.attrs.iter().any(is_cfg_unix),
                        );
                    }
                }
                Item::Mod(item) if item.ident == "tests" => {}
                item => find_paths(item.to_token_stream(), &mut in_code),
            }
        }
        // A single word that no `use` brings in is a local name.
        in_code.retain(|path| path.len() > 1 || module.aliases.contains_key(&path[0]));
        module.used.extend(in_code);
        self.0.insert(name, module);
    }

    fn resolve(&self, start: &[String], path: &[String]) -> Home {
        let mut at = start.to_vec();
        for (index, segment) in path.iter().enumerate() {
            let child = [&at[..], std::slice::from_ref(segment)].concat();
            // `use time::time;` does not stand for itself.
            let alias = self.0[&at]
                .aliases
                .get(segment)
                .filter(|alias| alias[0] != *segment || self.0.contains_key(&child));
            let is_last = index + 1 == path.len();
            match (&**segment, alias) {
                ("crate", _) => at.clear(),
                ("super", _) => _ = at.pop(),
                ("self", _) => {}
                _ if self.0.contains_key(&child) && !(is_last && alias.is_some()) => at = child,
                (_, Some(alias)) => {
                    return self.resolve(&at, &[alias, &path[index + 1..]].concat());
                }
                _ if index == 0 => return Home::Foreign(path.join("::")),
                _ => break,
            }
        }
        Home::File(self.0[&at].file.clone())
    }
}

fn is_cfg_unix(attribute: &syn::Attribute) -> bool {
    attribute.path().is_ident("cfg")
        && attribute.parse_args::<syn::Ident>().is_ok_and(|condition| condition == "unix")
}

/// Each name that a `use` brings in, with its path.
fn leaves(tree: &UseTree, prefix: &[String]) -> Vec<(String, Segments)> {
    let below = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
    match tree {
        UseTree::Path(path) => leaves(&path.tree, &below(&path.ident)),
        UseTree::Name(name) if name.ident == "self" => {
            vec![(prefix[prefix.len() - 1].clone(), prefix.to_vec())]
        }
        UseTree::Name(name) => vec![(name.ident.to_string(), below(&name.ident))],
        UseTree::Rename(rename) => vec![(rename.rename.to_string(), below(&rename.ident))],
        UseTree::Glob(_) => vec![("*".to_owned(), prefix.to_vec())],
        UseTree::Group(group) => group.items.iter().flat_map(|tree| leaves(tree, prefix)).collect(),
    }
}

/// Works on tokens, so that it also sees into macros.
fn find_paths(tokens: TokenStream, paths: &mut Vec<Segments>) {
    let mut punctuation = String::new();
    let mut is_in_path = false;
    for token in tokens {
        let was_in_path = std::mem::take(&mut is_in_path);
        match token {
            TokenTree::Punct(mark) => {
                punctuation.push(mark.as_char());
                is_in_path = was_in_path;
                continue;
            }
            TokenTree::Ident(word) if punctuation == "::" && was_in_path => {
                paths.last_mut().unwrap().push(word.to_string());
                is_in_path = true;
            }
            // A field, a method or an associated item.
            TokenTree::Ident(_) if punctuation == "." || punctuation.ends_with("::") => {}
            TokenTree::Ident(word) => {
                paths.push(vec![word.to_string()]);
                is_in_path = true;
            }
            TokenTree::Group(group) => find_paths(group.stream(), paths),
            TokenTree::Literal(_) => {}
        }
        punctuation.clear();
    }
}
