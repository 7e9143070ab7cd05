//! A year that Python runs step by step, and the step in hand.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use chrono::NaiveDateTime;
use hph::bridge;
use pyo3::prelude::*;

use crate::waiting::{Message, serve, wait};
use crate::{Product, errors, exception};

/// It is empty once a controller's year has gone back to be valued.
#[pyclass(frozen, module = "hph._core")]
pub struct Episode(Mutex<Option<hph::Episode>>);

/// The step in hand, as a controller measures it.
#[pyclass(frozen, get_all, module = "hph")]
pub struct Now {
    step: usize,
    year: usize,
    time: NaiveDateTime,
    hour: f64,
    weekday: u32,
    billing_month: usize,
    step_hours: f64,
    building_kw: f64,
    heat_kw: f64,
    generation_kw: f64,
    vehicles_kg_per_h: f64,
    storage_kg: f64,
    battery_kwh: f64,
    month_peak_kw: f64,
    billed_peak_kw: f64,
    energy_per_kwh: f64,
    export_per_kwh: f64,
    demand_per_kw: f64,
    import_limit_kw: f64,
    export_limit_kw: f64,
    is_response_event: bool,
    _episode: Py<Episode>,
}

fn over() -> PyErr {
    errors::InputError::new_err("that step is over; ask the `now` of the step in hand")
}

/// Runs a job on other threads, and each of its years on this one, where `drive` is called with it.
pub fn run_driven(
    py: Python<'_>,
    job: Arc<bridge::Job>,
    drive: &Bound<'_, PyAny>,
) -> PyResult<bridge::Product> {
    let work = move |caller: &Sender<Message<_, _>>| {
        job.run_driven(|episode| {
            let (sender, receiver) = mpsc::channel();
            caller.send(Message::Request((episode, sender))).map_err(|_| bridge::abandoned())?;
            receiver.recv().map_err(|_| bridge::abandoned())
        })
    };
    serve(py, None, work, |(episode, sender): (hph::Episode, Sender<hph::Episode>)| {
        let lent = Bound::new(py, Episode::of(episode))?;
        drive.call1((&lent,))?;
        let episode = lent.get().locked().take().ok_or_else(over)?;
        sender.send(episode).map_err(|_| exception(bridge::abandoned()))
    })
}

impl Episode {
    pub fn of(episode: hph::Episode) -> Self {
        Self(Mutex::new(Some(episode)))
    }

    fn locked(&self) -> MutexGuard<'_, Option<hph::Episode>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn with<T>(&self, work: impl FnOnce(&mut hph::Episode) -> T) -> PyResult<T> {
        self.locked().as_mut().map(work).ok_or_else(over)
    }
}

#[pymethods]
impl Episode {
    fn now(this: &Bound<'_, Self>) -> PyResult<Option<Now>> {
        this.get().with(|episode| {
            episode.now().map(|now| Now {
                step: now.step,
                year: now.year,
                time: now.time,
                hour: now.hour,
                weekday: now.weekday,
                billing_month: now.billing_month,
                step_hours: now.step_hours,
                building_kw: now.building_kw,
                heat_kw: now.heat_kw,
                generation_kw: now.generation_kw,
                vehicles_kg_per_h: now.vehicles_kg_per_h,
                storage_kg: now.storage_kg,
                battery_kwh: now.battery_kwh,
                month_peak_kw: now.month_peak_kw,
                billed_peak_kw: now.billed_peak_kw,
                energy_per_kwh: now.energy_per_kwh,
                export_per_kwh: now.export_per_kwh,
                demand_per_kw: now.demand_per_kw,
                import_limit_kw: now.import_limit_kw,
                export_limit_kw: now.export_limit_kw,
                is_response_event: now.is_response_event,
                _episode: this.clone().unbind(),
            })
        })
    }

    fn step(&self, setpoints: Vec<(String, f64)>) -> PyResult<()> {
        self.with(|episode| episode.step(setpoints))?.map_err(exception)
    }

    fn reset(&self) -> PyResult<()> {
        self.with(hph::Episode::reset)
    }

    fn place(&self) -> PyResult<String> {
        self.with(|episode| bridge::place(episode))
    }

    /// The net cost and the unserved kg so far. Those of the whole year may take a solver.
    fn score(&self, py: Python<'_>) -> PyResult<(f64, f64)> {
        let score = match self.with(|own| own.now().is_none().then(|| own.clone()))? {
            Some(whole_year) => wait(py, Some(1), move || whole_year.score())?,
            None => self.with(|episode| episode.score())?.map_err(exception)?,
        };
        Ok((score.net_cost, score.unserved_kg))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Product> {
        let episode = self.with(|episode| episode.clone())?;
        wait(py, None, move || Ok(Product(bridge::finish(&episode)?.into())))
    }

    fn setpoint_ranges(&self) -> PyResult<Vec<(String, f64, f64)>> {
        self.with(|episode| bridge::setpoint_ranges(episode))
    }

    fn level_columns(&self) -> PyResult<Vec<&'static str>> {
        self.with(|episode| bridge::level_columns(episode))
    }
}

impl Now {
    /// Only the step in hand can be asked, since an earlier one would see what came after it.
    fn ask<T>(&self, question: impl FnOnce(hph::Now) -> Result<T, hph::Error>) -> PyResult<T> {
        let in_hand = |episode: &mut hph::Episode| {
            episode.now().filter(|now| now.step == self.step).map(question)
        };
        self._episode.get().with(in_hand)?.ok_or_else(over)?.map_err(exception)
    }
}

#[pymethods]
impl Now {
    /// A column of `dispatch.csv`, or `heat_kw`, over the last `hours` before this step, oldest first.
    #[pyo3(signature = (column, hours = f64::INFINITY))]
    fn past(&self, column: &str, hours: f64) -> PyResult<Vec<f64>> {
        self.ask(|now| now.past(column, hours))
    }

    /// What the `forecast` strategy would expect of a load or a price, from this step on.
    #[pyo3(signature = (column, hours = 24.0))]
    fn forecast(&self, column: &str, hours: f64) -> PyResult<Vec<f64>> {
        self.ask(|now| now.forecast(column, hours))
    }

    /// What a store holds as the step begins, by its column, such as `thermal_store_kwh`.
    fn level(&self, column: &str) -> PyResult<f64> {
        self.ask(|now| now.level(column))
    }

    /// The most that a setpoint can be in this step. It is 0 for a device that is out of service.
    fn capacity(&self, setpoint: &str) -> PyResult<f64> {
        self.ask(|now| now.capacity(setpoint))
    }

    /// What a kg or a kWh of a setpoint costs in this step, apart from power and hydrogen.
    fn running_cost(&self, setpoint: &str) -> PyResult<f64> {
        self.ask(|now| now.running_cost(setpoint))
    }

    fn __repr__(&self) -> String {
        format!("<hph.Now: step {}, {}>", self.step, self.time)
    }
}
