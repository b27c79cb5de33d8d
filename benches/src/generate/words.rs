//! Names, sentences and addresses that look Tyrolean and seldom repeat.

use fastrand::Rng;

const STARTS: &str = "Alp Berg Bach Dorf Eich Fels Gams Hoch Inn Joch Kar Lärch Moos Nord Ötz Pitz Rosen See Sonn Tal Wald Ziller";
const ENDS: &str = "alm bach blick brunn egg feld grund heim hof horn hütte kogel rast spitze stein stube tal wand wies";
const WORDS: &str = "quiet sunny family mountain view lake trail lift slope terrace garden cosy rooms regional kitchen \
    open daily near centre parking guests summer winter hiking with and the from für schöne";

pub struct Words {
    pub rng: Rng,
    lists: [Vec<&'static str>; 3],
}

impl Words {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            lists: [STARTS, ENDS, WORDS].map(|list| list.split(' ').collect()),
        }
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn word(&mut self, list: usize) -> &'static str {
        self.lists[list][self.rng.usize(..self.lists[list].len())]
    }

    pub fn place(&mut self) -> String {
        [self.word(0), self.word(1)].concat()
    }

    pub fn name(&mut self) -> String {
        format!("{} {} {}", self.place(), self.place(), self.rng.u32(1..100))
    }

    pub fn sentence(&mut self) -> String {
        let words: Vec<_> = (0..self.rng.u32(6..24)).map(|_| self.word(2)).collect();
        format!("{}: {}.", self.place(), words.join(" "))
    }

    pub fn host(&mut self) -> String {
        format!(
            "{}-{}.at",
            self.place().to_lowercase().replace(|c: char| !c.is_ascii(), "e"),
            self.rng.u32(..10_000)
        )
    }

    pub fn url(&mut self, ending: &str) -> String {
        format!("https://www.{}/media/{:x}{ending}", self.host(), self.rng.u32(..))
    }

    pub fn instant(&mut self) -> String {
        let [month, day, hour, minute] = [12, 28, 23, 59].map(|most| self.rng.u32(1..=most));
        format!("{}-{month:02}-{day:02}T{hour:02}:{minute:02}:00.000Z", self.rng.u32(2012..2020))
    }
}
