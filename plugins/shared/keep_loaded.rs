//! Every plugin's build script: it keeps the library mapped once a host has loaded it.
//!
//! Rust's runtime leaves a destructor with each host thread that has called into the plugin. On
//! Linux, a thread that ended after `dlclose` would jump into unmapped code and crash the host.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=../shared/keep_loaded.rs");
}
