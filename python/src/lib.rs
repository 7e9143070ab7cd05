//! `hph._core`: the library's bridge as Python objects. Work runs without the GIL.

mod episode;
mod waiting;

use pyo3::prelude::*;

use self::_core::Product;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

mod errors {
    pyo3::import_exception!(hph._errors, Error);
    pyo3::import_exception!(hph._errors, InputError);
}

fn exception(error: hph::Error) -> PyErr {
    match error.is_bad_input() {
        true => errors::InputError::new_err(error.to_string()),
        false => errors::Error::new_err(error.to_string()),
    }
}

#[pymodule]
mod _core {
    use std::ffi::OsString;
    use std::path::PathBuf;
    use std::sync::Arc;

    use hph::bridge::{self, Cells};
    use pyo3::IntoPyObjectExt;
    use pyo3::prelude::*;
    use pyo3::pybacked::PyBackedBytes;
    use pyo3::types::PyByteArray;

    #[pymodule_export]
    use super::episode::{Episode, Now};
    use super::waiting::wait;
    use super::{episode, exception};

    type Image = (String, Vec<u8>);

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        bridge::silence_panics();
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| hph::cli::main(arguments))
    }

    #[pyfunction]
    fn is_series(key: &str) -> bool {
        bridge::is_series(key)
    }

    #[pyfunction]
    fn bill_key(name: &str) -> String {
        bridge::bill_key(name)
    }

    #[pyfunction]
    fn check_names(names: Vec<String>) -> PyResult<()> {
        bridge::check_names(&names).map_err(exception)
    }

    #[pyfunction]
    fn to_toml(json: &str) -> PyResult<String> {
        bridge::to_toml(json).map_err(exception)
    }

    #[pyclass(frozen)]
    struct Job {
        inner: Arc<bridge::Job>,
        threads: Option<usize>,
    }

    impl Job {
        fn start<T: Send + Sync + 'static>(
            &self,
            py: Python<'_>,
            work: impl FnOnce(&bridge::Job) -> Result<T, hph::Error> + Send + 'static,
        ) -> PyResult<Arc<T>> {
            let job = self.inner.clone();
            wait(py, self.threads, move || work(&job).map(Arc::new))
                .inspect_err(|_| self.inner.abandon())
        }
    }

    #[pymethods]
    impl Job {
        #[new]
        fn new(
            request: &str,
            files: Vec<(String, PyBackedBytes)>,
            threads: Option<usize>,
        ) -> PyResult<Self> {
            let files = files.into_iter().map(|(name, bytes)| (name, bytes.to_vec())).collect();
            Ok(Self { inner: bridge::Job::new(request, files).map_err(exception)?.into(), threads })
        }

        fn run(&self, py: Python<'_>) -> PyResult<Product> {
            self.start(py, bridge::Job::run).map(Product)
        }

        /// `drive` is called with an episode for each year that differs, and runs it to its end.
        fn run_driven(&self, py: Python<'_>, drive: &Bound<'_, PyAny>) -> PyResult<Product> {
            let product = episode::run_driven(py, self.inner.clone(), drive);
            product.map(|own| Product(own.into())).inspect_err(|_| self.inner.abandon())
        }

        fn episode(&self, py: Python<'_>) -> PyResult<Episode> {
            let job = self.inner.clone();
            wait(py, self.threads, move || job.episode()).map(Episode::of)
        }

        fn compare(
            &self,
            py: Python<'_>,
            controlled: Vec<(String, PyRef<'_, Product>)>,
        ) -> PyResult<Product> {
            let runs: Vec<_> =
                controlled.into_iter().map(|(name, run)| (name, run.0.clone())).collect();
            self.start(py, move |job| job.compare(&runs)).map(Product)
        }

        fn bill(&self, py: Python<'_>) -> PyResult<Product> {
            self.start(py, bridge::Job::bill).map(Product)
        }

        fn cost(&self, py: Python<'_>) -> PyResult<Product> {
            self.start(py, bridge::Job::cost).map(Product)
        }

        fn sweep(&self, py: Python<'_>) -> PyResult<Product> {
            self.start(py, bridge::Job::sweep).map(Product)
        }

        fn gathering(&self, py: Python<'_>) -> PyResult<Coordinator> {
            Ok(Coordinator(self.start(py, bridge::Job::coordinator)?, self.inner.clone()))
        }
    }

    #[pyclass(frozen)]
    struct Coordinator(Arc<bridge::Coordinator>, Arc<bridge::Job>);

    #[pymethods]
    impl Coordinator {
        #[getter]
        fn cases(&self) -> usize {
            self.0.cases
        }

        #[getter]
        fn is_slow(&self) -> bool {
            self.0.is_slow
        }

        fn parcel(&self, py: Python<'_>) -> PyResult<String> {
            py.detach(|| self.0.parcel()).map_err(exception)
        }

        fn take(&self, py: Python<'_>, rows: String) -> PyResult<()> {
            let coordinator = self.0.clone();
            wait(py, Some(1), move || coordinator.take(&rows))
        }

        fn finish(&self, py: Python<'_>) -> PyResult<Product> {
            let (coordinator, job) = (self.0.clone(), self.1.clone());
            wait(py, Some(1), move || Ok(Product(coordinator.finish(&job)?.into())))
        }
    }

    #[pyclass(frozen)]
    struct Worker(bridge::Worker);

    #[pymethods]
    impl Worker {
        #[new]
        fn new(py: Python<'_>, parcel: &str) -> PyResult<Self> {
            py.detach(|| bridge::Worker::new(parcel)).map(Self).map_err(exception)
        }

        fn rows(&self, py: Python<'_>, start: usize, end: usize) -> PyResult<String> {
            py.detach(|| bridge::on_threads(Some(1), || self.0.rows(start, end))).map_err(exception)
        }

        fn abandon(&self) {
            self.0.abandon();
        }
    }

    #[pyclass(frozen)]
    pub struct Product(pub Arc<bridge::Product>);

    #[pymethods]
    impl Product {
        fn summary(&self, py: Python<'_>) -> PyResult<String> {
            py.detach(|| self.0.summary()).map_err(exception)
        }

        fn text(&self, py: Python<'_>) -> String {
            py.detach(|| self.0.text())
        }

        /// Numbers come as the bytes of doubles.
        fn table(&self, py: Python<'_>) -> PyResult<Vec<(String, Py<PyAny>)>> {
            let convert = |(name, cells)| match cells {
                Cells::Numbers(values) => {
                    let bytes: Vec<u8> = values.into_iter().flat_map(f64::to_ne_bytes).collect();
                    Ok((name, PyByteArray::new(py, &bytes).into_py_any(py)?))
                }
                Cells::Texts(texts) => Ok((name, texts.into_py_any(py)?)),
            };
            py.detach(|| self.0.table()).into_iter().map(convert).collect()
        }

        fn charts(&self, py: Python<'_>) -> Vec<String> {
            py.detach(|| self.0.charts())
        }

        fn chart(&self, py: Python<'_>, name: String) -> PyResult<Image> {
            let product = self.0.clone();
            wait(py, Some(1), move || product.chart(&name))
        }

        fn plot(
            &self,
            py: Python<'_>,
            start: Option<String>,
            end: Option<String>,
        ) -> PyResult<Image> {
            let product = self.0.clone();
            wait(py, Some(1), move || product.plot(start, end))
        }

        fn write(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
            let product = self.0.clone();
            wait(py, None, move || product.write(&folder))
        }
    }
}
