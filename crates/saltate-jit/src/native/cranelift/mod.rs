//! A body to machine code through Cranelift, on 128-bit vectors.

mod translate;

use std::fmt::{Display, Write};
use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use self::translate::{Crossings, PART_STEPS, translate};
use super::abi::{CallRequest, Entry};
use super::body::{Body, Step};
use super::machine::MachineCode;
use crate::Error;
use crate::tape::{Inst, Op};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ListingKind {
    Clif,
    Assembly,
}

pub(super) fn compile(body: &Body) -> Result<MachineCode, Error> {
    let mut jit = Jit::new()?;
    let (parts, scratch_bytes) = jit.define(body, false, |_| ())?;
    jit.0.finalize_definitions().map_err(refusal)?;
    // SAFETY: `translate` gave each part the signature of an entry.
    let entry =
        |&part| unsafe { std::mem::transmute::<*const u8, Entry>(jit.0.get_finalized_function(part)) };
    Ok(MachineCode { entries: parts.iter().map(entry).collect(), scratch_bytes, _memory: Box::new(jit) })
}

pub(super) fn listing(body: &Body, kind: ListingKind) -> Result<String, Error> {
    let mut text = String::new();
    Jit::new()?.define(body, kind == ListingKind::Assembly, |context| {
        match context.compiled_code().and_then(|code| code.vcode.as_ref()) {
            Some(assembly) => text.push_str(assembly),
            None => _ = write!(text, "{}", context.func.display()),
        }
    })?;
    Ok(text)
}

fn refusal(reason: impl Display) -> Error {
    Error::Codegen(reason.to_string())
}

/// A module that frees its code.
struct Jit(ManuallyDrop<JITModule>);

// SAFETY: once it is shared, the module is not touched until it is dropped.
unsafe impl Sync for Jit {}

impl Drop for Jit {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and its entries go with the `MachineCode` that owns it.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

impl Jit {
    fn new() -> Result<Self, Error> {
        let mut flags = settings::builder();
        for (name, value) in [
            // The optimiser would undo the interleaving.
            ("opt_level", "none"),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).map_err(refusal)?;
        }
        let isa = cranelift_native::builder().map_err(refusal)?.finish(settings::Flags::new(flags));
        let mut builder = JITBuilder::with_isa(isa.map_err(refusal)?, default_libcall_names());
        builder.symbols(stand_ins());
        Ok(Self(ManuallyDrop::new(JITModule::new(builder))))
    }

    /// Returns the parts of the body, and the scratch memory that they need.
    fn define(
        &mut self,
        body: &Body,
        disassemble: bool,
        mut inspect: impl FnMut(&Context),
    ) -> Result<(Vec<FuncId>, usize), Error> {
        let calls =
            |step: &Step| matches!(step, Step::Compute(Inst { op: Op::Call(_) | Op::CallWhere(_), .. }));
        let gate = if body.steps.iter().any(calls) { Some(self.define_gate(body)?) } else { None };
        assert!(body.carried.is_empty() || body.steps.len() <= PART_STEPS, "registers cannot cross parts");
        let crossings = Crossings::new(body);
        let mut parts = Vec::new();
        for first in (0..body.steps.len()).step_by(PART_STEPS) {
            let mut context = Context::new();
            context.set_disasm(disassemble);
            context.func.signature = self.signature(self.convention(), 2);
            let gate = gate.map(|gate| self.0.declare_func_in_func(gate, &mut context.func));
            let steps = first..body.steps.len().min(first + PART_STEPS);
            parts.push(self.function(&mut context, |builder, arguments| {
                translate(builder, arguments, body, steps, &crossings, gate);
            })?);
            inspect(&context);
        }
        Ok((parts, crossings.scratch_bytes()))
    }

    /// The gate serves a [`CallRequest`] and keeps all registers, so that a rare call costs nothing where it is
    /// not made.
    fn define_gate(&mut self, body: &Body) -> Result<FuncId, Error> {
        let mut context = Context::new();
        context.func.signature = self.signature(CallConv::PreserveAll, 1);
        let server = self.signature(self.convention(), 1);
        let pointer = self.0.target_config().pointer_type();
        self.function(&mut context, |builder, request| {
            let server = builder.import_signature(server);
            let address = builder.ins().iconst(pointer, CallRequest::server(body.precision) as i64);
            builder.ins().call_indirect(server, address, request);
        })
    }

    /// `fill` begins in the entry block, and gets the function's arguments.
    fn function(
        &mut self,
        context: &mut Context,
        fill: impl FnOnce(&mut FunctionBuilder<'_>, &[Value]),
    ) -> Result<FuncId, Error> {
        let id = self.0.declare_anonymous_function(&context.func.signature).map_err(refusal)?;
        let mut state = FunctionBuilderContext::new();
        let mut builder = FunctionBuilder::new(&mut context.func, &mut state);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let arguments = builder.block_params(entry).to_vec();
        fill(&mut builder, &arguments);
        builder.ins().return_(&[]);
        builder.seal_all_blocks();
        builder.finalize(self.0.target_config());
        self.0.define_function(id, context).map_err(|error| refusal(format_args!("{error:?}")))?;
        Ok(id)
    }

    fn convention(&self) -> CallConv {
        if cfg!(target_arch = "x86_64") { CallConv::SystemV } else { self.0.isa().default_call_conv() }
    }

    fn signature(&self, convention: CallConv, words: usize) -> Signature {
        let word = AbiParam::new(self.0.target_config().pointer_type());
        Signature { params: vec![word; words], ..Signature::new(convention) }
    }
}

/// What Cranelift calls on a processor that lacks an instruction.
fn stand_ins() -> [(&'static str, *const u8); 4] {
    extern "C" fn fma(a: f64, b: f64, c: f64) -> f64 {
        a.mul_add(b, c)
    }
    extern "C" fn fmaf(a: f32, b: f32, c: f32) -> f32 {
        a.mul_add(b, c)
    }
    extern "C" fn floor(x: f64) -> f64 {
        x.floor()
    }
    extern "C" fn floorf(x: f32) -> f32 {
        x.floor()
    }
    [("fma", fma as _), ("fmaf", fmaf as _), ("floor", floor as _), ("floorf", floorf as _)]
}
