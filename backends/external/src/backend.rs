//! What all external engines have in common: files in, a process, files out.

use std::fs;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use elarsc_rules::{
    Answers, Backend, Capabilities, Dictionary, EmittedFile, Facts, Failure, Problem, Request,
    Statistics,
};

use crate::engine::{Engine, Identity};
use crate::job::Job;
use crate::names::Names;
use crate::process::{self, Invocation, Probe};
use crate::results::read_results;
use crate::tokens::Tokens;
use crate::{nemo, rdfox, vlog};

/// All external engines.
const ENGINES: [&dyn Engine; 4] = [&nemo::Nemo, &vlog::VLOG, &vlog::GLOG, &rdfox::RdFox];

/// An external engine as a back end.
#[derive(Clone)]
pub struct External {
    engine: &'static dyn Engine,
    program: Option<PathBuf>,
    /// Asking a program what it is takes time, and a stream runs it at each time point.
    found: OnceLock<(PathBuf, Identity)>,
}

impl External {
    /// Every engine, to be looked for on `PATH`.
    pub fn all() -> impl Iterator<Item = External> {
        ENGINES.into_iter().map(|engine| External { engine, program: None, found: OnceLock::new() })
    }

    /// The same engine, run from this program if one is given.
    pub fn at(self, program: Option<PathBuf>) -> External {
        External { program, found: OnceLock::new(), ..self }
    }

    /// The program that would be run.
    pub fn locate(&self) -> Result<PathBuf, Failure> {
        self.find(&Arc::default()).map(|(program, _)| program.clone())
    }

    /// Its version, if it can be found and tells.
    pub fn version(&self) -> Option<String> {
        self.find(&Arc::default()).ok()?.1.version.clone()
    }

    /// The first program that can run it. If there is none, one that is too old is named.
    fn find(&self, interrupt: &Arc<AtomicBool>) -> Result<&(PathBuf, Identity), Failure> {
        if let Some(found) = self.found.get() {
            return Ok(found);
        }
        let mut refusal = None;
        for program in self.candidates() {
            match self.engine.identify(&Probe { program: &program, interrupt }) {
                Ok(identity) => return Ok(self.found.get_or_init(|| (program, identity))),
                Err(Failure::Interrupted) => return Err(Failure::Interrupted),
                Err(Failure::EngineMissing(_)) if self.program.is_none() => {}
                Err(failure) => refusal = refusal.or(Some(failure)),
            }
        }
        Err(refusal
            .unwrap_or_else(|| Failure::EngineMissing(self.engine.how_to_install().to_owned())))
    }

    fn candidates(&self) -> impl Iterator<Item = PathBuf> {
        let programs: Vec<PathBuf> = match &self.program {
            Some(program) => which::which(program).into_iter().collect(),
            None => {
                let on_path = |name| which::which_all(name).into_iter().flatten();
                self.engine.programs().iter().flat_map(on_path).collect()
            }
        };
        // It runs in another folder. Links stay as they are: a virtual environment depends on that.
        programs.into_iter().filter_map(|program| std::path::absolute(program).ok())
    }

    /// How far it was tested.
    pub fn status(&self) -> &'static str {
        self.engine.status()
    }

    fn job<'a>(&self, problem: &'a Problem) -> Job<'a> {
        Job {
            problem,
            names: Names::of(&problem.rules),
            tokens: Tokens::of(problem, self.engine.spelling()),
        }
    }
}

impl Backend for External {
    fn name(&self) -> &str {
        self.engine.name()
    }

    fn capabilities(&self) -> Capabilities {
        self.engine.capabilities()
    }

    fn emit(&self, problem: &Problem) -> Result<Vec<EmittedFile>, Failure> {
        let job = self.job(problem);
        let mut files = self.engine.files(&job);
        let command = |program: &&str| {
            let quote = |arg: String| if arg.contains(' ') { format!("'{arg}'") } else { arg };
            format!(
                "    {program} {}\n",
                self.engine.arguments(program).into_iter().map(quote).collect::<Vec<_>>().join(" ")
            )
        };
        let commands: Vec<String> = self.engine.programs().iter().take(2).map(command).collect();
        let results = job.outputs().map(|output| {
            format!("    {}\n", self.engine.result_file(job.names.predicate(output)))
        });
        let end_mark = self.engine.result_format().end_mark.map_or_else(String::new, |mark| {
            format!("A file is complete only if its last line is made of `{mark}`.\n")
        });
        let text = format!(
            "Run this in this folder:\n\n{}\nThe results are then in:\n\n{}\nA predicate that depends on time has the time as its last column, or its bits as its last columns.\n{end_mark}values.txt says which value each token stands for.\n",
            commands.join("\nor:\n\n"),
            results.collect::<String>(),
        );
        files.extend([
            EmittedFile::new("README.txt", text),
            EmittedFile::new("values.txt", job.tokens.legend()),
        ]);
        Ok(files)
    }

    fn run(
        &self,
        problem: &Problem,
        request: &Request,
        answers: &mut dyn Answers,
    ) -> Result<Statistics, Failure> {
        let (program, identity) = self.find(&request.interrupt)?;
        let unwritable = |error: std::io::Error| {
            Failure::EngineFailed(format!("its temporary folder could not be written: {error}"))
        };
        let folder = tempfile::Builder::new().prefix("elarsc-").tempdir().map_err(unwritable)?;
        let mut job = self.job(problem);
        for file in self.engine.files(&job) {
            let path = folder.path().join(&file.path);
            path.parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::write(&path, &file.contents))
                .map_err(unwritable)?;
        }

        let finished = process::run(
            &Invocation { program: program.clone(), args: self.engine.arguments(identity.acts_as) },
            folder.path(),
            request,
        )?;
        if !finished.status.success() || self.engine.has_complained(&finished) {
            return Err(finished.failure("it reported an error"));
        }
        let mut facts = Facts::default();
        for output in job.outputs().collect::<Vec<_>>() {
            let file = self.engine.result_file(job.names.predicate(output));
            let text = fs::read(folder.path().join(&file)).map_err(|error| {
                finished.failure(&format!("its result {file} could not be read ({error})"))
            })?;
            read_results(
                &text,
                self.engine.result_format(),
                problem.rules.predicate(output).arity,
                &mut job.tokens,
                |row| facts.push(None, output, row),
            )
            .map_err(|fault| finished.failure(&format!("its result {file} {fault}")))?;
        }
        answers.accept(&facts.batches().collect::<Vec<_>>(), job.tokens.dictionary())?;
        let mut statistics = Statistics::default();
        statistics.peak_memory = Some(finished.peak_memory);
        statistics.process_time = Some(finished.elapsed);
        Ok(statistics)
    }
}

/// Counts the rows of a result file of an engine, for fuzzing its reader.
pub fn check_results(engine: &External, text: &[u8], arity: usize) -> Result<usize, String> {
    let mut rows = 0;
    let mut tokens = Tokens::new(engine.engine.spelling(), Dictionary::default());
    read_results(text, engine.engine.result_format(), arity, &mut tokens, |_| rows += 1)
        .map(|()| rows)
}
