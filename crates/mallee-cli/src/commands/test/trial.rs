//! One run of one test target.

use std::cell::RefCell;
use std::rc::Rc;

use mallee::{Engine, Error, ErrorKind, Format, Input, Script, Target, Value};
use serde_json::json;

use super::Options;
use super::report::Verdict;
use crate::failure::Failure;
use crate::observe::statistics;

/// The built-in validators. Only the first also fails a test for a failed expectation.
const GUARDED: &str = "default-expectation";
const UNGUARDED: &str = "unguarded-expectation";

pub struct Trial<'a> {
    pub options: &'a Options,
    /// All the files under test.
    pub named: &'a [Input],
    pub file: &'a Input,
    /// Absent for a whole file.
    pub target: Option<Target>,
    pub format: Format,
}

/// What a run came to.
struct Evidence {
    output: mallee::Result<String>,
    failed_expectations: Vec<Error>,
    log: Vec<String>,
}

impl Trial<'_> {
    pub fn judge(&self) -> Result<Verdict, Failure> {
        let (failed, log) = (Rc::new(RefCell::new(Vec::new())), Rc::new(RefCell::new(Vec::new())));
        let (failed_so_far, log_so_far) = (Rc::clone(&failed), Rc::clone(&log));
        let engine = (self.options.observers.attach(self.options.engine.builder(self.named)))
            .on_failed_expectation(move |error| failed_so_far.borrow_mut().push(error.clone()))
            .on_log(move |line| log_so_far.borrow_mut().push(line.to_owned()))
            .build();
        let script = self.target.iter().fold(self.script(), |script, it| script.target(&it.name));
        let output = engine.run(&script).and_then(|run| run.value.render_to_string(self.format));
        self.options.observers.report(&engine)?;
        let evidence = Evidence { output, failed_expectations: failed.take(), log: log.take() };

        let named = self.target.iter().flat_map(|target| &target.validators);
        let mut validators: Vec<_> = named.map(String::as_str).collect();
        if validators.is_empty() {
            validators.push(GUARDED);
        }
        let passed = validators.iter().try_for_each(|name| self.validate(&engine, name, &evidence));
        Ok(Verdict {
            file: self.file.path().display().to_string(),
            target: self.target.as_ref().map(|target| target.name.clone()),
            format: Some(self.format),
            fault: passed.err(),
        })
    }

    fn script(&self) -> Script {
        self.options.engine.script([self.file.clone()])
    }

    fn validate(&self, engine: &Engine, name: &str, evidence: &Evidence) -> mallee::Result<()> {
        if let (GUARDED, [first, ..]) = (name, &evidence.failed_expectations[..]) {
            return Err(first.clone());
        }
        if name == GUARDED || name == UNGUARDED {
            let output = evidence.output.as_ref().map_err(Error::clone)?;
            return judge_result(&self.read_back(engine, output)?.deserialize()?);
        }
        let validator = engine.run(&self.script().expression(format!("'{name}'")))?.value;
        let verdict = validator.call(&[self.as_value(engine, evidence)?])?;
        match (is_pass(&verdict.deserialize()?), &evidence.output) {
            (true, _) => Ok(()),
            (false, Ok(_)) => Err(failure(format!("the validator '{name}' gave {verdict:?}"))),
            (false, Err(cause)) => Err(cause.clone()),
        }
    }

    /// Reading the output back tests the rendering too. HTML cannot be read, so it is null.
    fn read_back(&self, engine: &Engine, output: &str) -> mallee::Result<Value> {
        let text = Input::text(format!("output.{}", self.format.extensions()[0]), output);
        match self.format {
            Format::Html => engine.value(&()),
            Format::Eucalypt => engine.eval(output),
            _ => Ok(engine.run(&Script::from(text.named("output")).expression("output"))?.value),
        }
    }

    /// The block that a validator is given.
    fn as_value(&self, engine: &Engine, evidence: &Evidence) -> mallee::Result<Value> {
        let output = evidence.output.as_deref();
        let expectations = evidence
            .failed_expectations
            .iter()
            .map(|it| format!("EXPECT FAILED: {}", it.message()));
        let error = output.err().map(Error::to_string).unwrap_or_default();
        let stderr =
            evidence.log.iter().cloned().chain(expectations).chain(error.lines().map(Into::into));
        let facts = engine.value(&json!({
            "exit": u8::from(output.is_err()),
            "stdout": output.unwrap_or_default().lines().collect::<Vec<_>>(),
            "stderr": stderr.collect::<Vec<_>>(),
            "stats": statistics::as_json(&statistics::figures(&engine.statistics())),
        }))?;
        let result = output.map_or_else(|_| engine.value(&()), |it| self.read_back(engine, it))?;
        let join =
            Script::new().parameter("facts").parameter("read").expression("facts { result: read }");
        engine.run(&join)?.value.call(&[facts, result])
    }
}

/// A block passes by its `RESULT` or, without one, if all its values are true.
fn judge_result(result: &serde_json::Value) -> mallee::Result<()> {
    let fault = match (result.get("RESULT"), result.as_object()) {
        (Some(verdict), _) => (!is_pass(verdict)).then(|| format!("RESULT is {verdict}")),
        (None, Some(block)) => {
            let untrue = block.iter().filter(|(_, value)| **value != true);
            let keys: Vec<_> = untrue.map(|(key, _)| format!("'{key}'")).collect();
            (!keys.is_empty())
                .then(|| format!("there is no RESULT, and not true: {}", keys.join(", ")))
        }
        (None, None) => {
            (*result != true).then(|| "the result is neither true nor a block".to_owned())
        }
    };
    fault.map_or(Ok(()), |message| Err(failure(message)))
}

fn is_pass(verdict: &serde_json::Value) -> bool {
    *verdict == true || *verdict == "PASS"
}

fn failure(message: String) -> Error {
    Error::new(ErrorKind::Panic, message)
}
