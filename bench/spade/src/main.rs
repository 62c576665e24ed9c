//! spade's C1 natural-neighbour interpolant, as a contestant of the speed benchmark, on the plane.
//! contestants.py describes the arguments; `order=random` or `order=grid` picks the search.

use spade::{
    DelaunayTriangulation, HasPosition, HierarchyHintGenerator, HintGenerator,
    LastUsedVertexHintGenerator, Point2, Triangulation,
};
use std::{collections::HashMap, env, fs, time::Instant};

struct Sample(Point2<f64>, f64);

impl HasPosition for Sample {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0
    }
}

fn read_columns(path: &str, count: usize) -> Vec<Vec<f64>> {
    let bytes = fs::read(path).expect(path);
    let number = |it: &[u8]| f64::from_ne_bytes(it.try_into().unwrap());
    bytes
        .chunks(bytes.len() / count)
        .map(|column| column.chunks(8).map(number).collect())
        .collect()
}

fn run<Hints: HintGenerator<f64>>(arguments: &HashMap<String, String>) {
    let rows = read_columns(&arguments["samples"], 3);
    let queries = read_columns(&arguments["queries"], 2);

    let start = Instant::now();
    let samples = (0..rows[0].len())
        .map(|i| Sample(Point2::new(rows[0][i], rows[1][i]), rows[2][i]))
        .collect();
    let mesh = DelaunayTriangulation::<Sample, (), (), (), Hints>::bulk_load(samples).unwrap();
    let neighbours = mesh.natural_neighbor();
    let gradients = neighbours.estimate_gradients(|it| it.data().1);
    let fit_seconds = start.elapsed().as_secs_f64();

    let mut answers = vec![0.0; queries[0].len()];
    let mut query_seconds = Vec::new();
    for _ in 0..arguments["repeats"].parse().unwrap_or(1) {
        let start = Instant::now();
        for (i, answer) in answers.iter_mut().enumerate() {
            let at = Point2::new(queries[0][i], queries[1][i]);
            *answer = neighbours
                .interpolate_gradient(|it| it.data().1, &gradients, 1.0, at)
                .unwrap_or(f64::NAN);
        }
        query_seconds.push(start.elapsed().as_secs_f64());
    }
    let bytes: Vec<u8> = answers.iter().flat_map(|it| it.to_ne_bytes()).collect();
    fs::write(&arguments["answers"], bytes).unwrap();
    println!(
        r#"{{"version": "{}", "threads": 1, "fit_seconds": {fit_seconds}, "query_seconds": {query_seconds:?}}}"#,
        include_str!("../Cargo.toml").split("\"=").nth(1).unwrap().split('"').next().unwrap()
    );
}

fn main() {
    let arguments: HashMap<String, String> = env::args()
        .filter_map(|word| word.split_once('=').map(|(a, b)| (a.into(), b.into())))
        .collect();
    if arguments["order"] == "grid" {
        run::<LastUsedVertexHintGenerator>(&arguments);
    } else {
        run::<HierarchyHintGenerator<f64>>(&arguments);
    }
}
