//! Synthetic files in the layouts that utilities, markets and models write.

mod archives;
mod days;
mod evidence;
mod green_button;
mod inspect;
mod long_tables;
mod markets;
mod nem12;
mod utilities;
