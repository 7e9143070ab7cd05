//! Work on other threads, while the calling one lets Python handle signals such as Ctrl-C.

use std::convert::Infallible;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use hph::bridge;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::exception;

const BETWEEN_SIGNALS: Duration = Duration::from_millis(50);

/// From the work to the calling thread.
pub enum Message<R, T> {
    Request(R),
    Done(Result<T, hph::Error>),
}

pub fn wait<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T, hph::Error> + Send + 'static,
) -> PyResult<T> {
    serve(py, threads, |_| work(), |never: Infallible| match never {})
}

/// The same, where the work may send requests that `answer` deals with on the calling thread.
pub fn serve<R: Send + 'static, T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Sender<Message<R, T>>) -> Result<T, hph::Error> + Send + 'static,
    mut answer: impl FnMut(R) -> PyResult<()>,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        let result = bridge::on_threads(threads, || work(&sender));
        // The caller may have stopped waiting.
        drop(sender.send(Message::Done(result)));
    })?;
    loop {
        let outcome;
        (outcome, receiver) = py.detach(move || (receiver.recv_timeout(BETWEEN_SIGNALS), receiver));
        match outcome {
            Ok(Message::Request(request)) => answer(request)?,
            Ok(Message::Done(result)) => return result.map_err(exception),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(lost) => return Err(PyRuntimeError::new_err(lost.to_string())),
        }
    }
}
