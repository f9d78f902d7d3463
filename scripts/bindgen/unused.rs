//! Empties code that never runs and that the linker cannot drop.
//!
//! Each `AnyView` points to a way of hydrating its view asynchronously, which only Leptos's lazy routes call. That is
//! about a twelfth of the WASM. Once these functions are empty, `wasm-opt` drops what only they called.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use wasmparser::{KnownCustom, Name, Parser, Payload, TypeRef};

const NO_LOCALS: u8 = 0x00;
const UNREACHABLE: u8 = 0x00;
const END: u8 = 0x0b;

/// Works in place, so that no offset in the module moves.
pub fn empty_async_hydration(module: &Path) -> anyhow::Result<()> {
    let mut wasm = fs::read(module)?;
    let (mut bodies, mut unused) = (Vec::new(), HashSet::new());
    for payload in Parser::new(0).parse_all(&wasm) {
        match payload? {
            // Imported functions are numbered first, and have no body.
            Payload::ImportSection(imports) => {
                for import in imports.into_imports() {
                    bodies.extend(matches!(import?.ty, TypeRef::Func(_)).then_some(None));
                }
            }
            Payload::CodeSectionEntry(body) => bodies.push(Some(body.range())),
            Payload::CustomSection(section) => {
                let KnownCustom::Name(names) = section.as_known() else { continue };
                for name in names {
                    let Name::Function(functions) = name? else { continue };
                    let functions = functions.into_iter().flatten().filter(|function| is_unused(function.name));
                    unused.extend(functions.map(|function| function.index as usize));
                }
            }
            _ => {}
        }
    }
    for range in unused.into_iter().filter_map(|index| bodies.get(index)?.clone()) {
        if let [locals, instructions @ .., end] = &mut wasm[range.start as usize..range.end as usize] {
            (*locals, *end) = (NO_LOCALS, END);
            instructions.fill(UNREACHABLE);
        }
    }
    Ok(fs::write(module, wasm)?)
}

/// The compiler merges functions that are alike, so a destructor of this name may stand for others.
fn is_unused(name: &str) -> bool {
    name.contains("into_any") && name.contains("hydrate_async") && !name.contains("drop_in_place")
}
