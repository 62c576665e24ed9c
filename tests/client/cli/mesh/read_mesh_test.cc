#include "client/cli/mesh/read_mesh.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <string>
#include <vector>

#include "absl/strings/str_replace.h"

namespace drape::cli {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

v1::Mesh Parsed(const std::string& bytes, const std::string& name) {
  const absl::StatusOr<v1::Mesh> mesh = ParseMesh(bytes, name);
  EXPECT_TRUE(mesh.ok()) << mesh.status();
  return mesh.value_or(v1::Mesh());
}

std::string Refusal(const std::string& bytes, const std::string& name) {
  return std::string(ParseMesh(bytes, name).status().message());
}

// Every file below holds these two triangles.
void ExpectTheRoof(const v1::Mesh& mesh) {
  EXPECT_THAT(mesh.vertices().x(), ElementsAre(0, 1, 1, 0));
  EXPECT_THAT(mesh.vertices().y(), ElementsAre(0, 0, 2, 2));
  EXPECT_THAT(mesh.vertices().z(), ElementsAre(0.5, 0, 0.5, -0.25));
  EXPECT_THAT(mesh.triangles(), ElementsAre(0, 1, 2, 0, 2, 3));
}

const std::string kObjVertices = "v 0 0 0.5\nv 1 0 0\nv 1 2 0.5\nv 0 2 -0.25\n";
const std::string kObj = kObjVertices + "f 1 2 3\nf 1 3 4\n";
const std::string kLists = "0 0 0.5\n1 0 0\n1 2 0.5\n0 2 -0.25\n3 0 1 2\n3 0 2 3\n";
const std::string kOff = "OFF\n4 2 0\n" + kLists;
const std::string kPlyHeader =
    "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n"
    "property float z\nelement face 2\nproperty list uchar int vertex_indices\nend_header\n";
const std::string kPly = kPlyHeader + kLists;
const std::string kStl =
    "solid roof\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0.5\nvertex 1 0 0\nvertex 1 2 0.5\n"
    "endloop\nendfacet\nfacet normal 0 0 1\nouter loop\nvertex -0 0 0.5\nvertex 1 2 0.5\n"
    "vertex 0 2 -0.25\nendloop\nendfacet\nendsolid roof\n";

std::string With(const std::string& text, const char* from, const char* to) {
  return absl::StrReplaceAll(text, {{from, to}});
}

template <class T>
std::string Bytes(std::endian order, const std::vector<T>& numbers) {
  std::string bytes;
  for (const T number : numbers) {
    auto raw = std::bit_cast<std::array<char, sizeof(T)>>(number);
    if (order != std::endian::native) std::ranges::reverse(raw);
    bytes.append(raw.data(), raw.size());
  }
  return bytes;
}

std::string MeshInUtf16(const std::string& text, std::endian order) {
  return Bytes<char16_t>(order, {0xFEFF}) + Bytes<char16_t>(order, {text.begin(), text.end()});
}

std::string BinaryPly(std::endian order, const char* line_end = "\n") {
  const char* format = order == std::endian::big ? "binary_big_endian" : "binary_little_endian";
  return With(With(kPlyHeader, "ascii", format), "\n", line_end) +
         Bytes<float>(order, {0, 0, 0.5, 1, 0, 0, 1, 2, 0.5, 0, 2, -0.25}) + "\3" +
         Bytes<int>(order, {0, 1, 2}) + "\3" + Bytes<int>(order, {0, 2, 3});
}

std::string BinaryStl(std::string title, std::uint32_t count) {
  constexpr auto kOrder = std::endian::little;
  title.resize(80, ' ');
  const std::string spare(2, '\0');
  return title + Bytes<std::uint32_t>(kOrder, {count}) +
         Bytes<float>(kOrder, {0, 0, 1, 0, 0, 0.5, 1, 0, 0, 1, 2, 0.5}) + spare +
         Bytes<float>(kOrder, {0, 0, 1, 0, 0, 0.5, 1, 2, 0.5, 0, 2, -0.25}) + spare;
}

TEST(ParseMesh, ReadsEachTextFormatHoweverItWasSaved) {
  for (const std::string& text : {kObj, kOff, kPly, kStl}) {
    for (const std::string& saved :
         {text, With(text, "\n", "\r\n"), With(text, "\n", "\r"), With(text, "\n", "  \n\n\t"),
          With(text, " ", " \t "), With(text, " ", "\t"), With(text, "0.", "0,"),
          With(text, "0.5", "+5.0D-01"), "\xEF\xBB\xBF" + text,
          MeshInUtf16(text, std::endian::little), MeshInUtf16(text, std::endian::big),
          text.substr(0, text.size() - 1), text + "\x1a", text + std::string(300, '\0'),
          "# caf\xE9\n" + With(text, "\n", " # remark\n")}) {
      SCOPED_TRACE(saved);
      ExpectTheRoof(Parsed(saved, "roof"));
    }
  }
}

TEST(ParseMesh, KeepsDoublesAndUnusedVertices) {
  const v1::Mesh mesh =
      Parsed("v 4500000.123456789 0.1 1e-300\n" + kObjVertices + "f 2 3 4", "a.obj");
  ASSERT_EQ(mesh.vertices().x_size(), 5);
  EXPECT_EQ(mesh.vertices().x(0), 4500000.123456789);
  EXPECT_EQ(mesh.vertices().y(0), 0.1);
  EXPECT_EQ(mesh.vertices().z(0), 1e-300);
  EXPECT_THAT(mesh.triangles(), ElementsAre(1, 2, 3));
}

TEST(ParseMesh, ReadsEveryFormOfObjCorner) {
  ExpectTheRoof(Parsed(
      "mtllib a b.mtl\no roof\nv 0 0 0.5 1\nv 1 0 0 0.2 0.3 0.4\nv 1 2 0.5\nvt 0 0\nvn 0 0 1\n"
      "usemtl red\ns off\nf -3/1 -2/1/1 \\\n -1//-1\nv 0 2 -0.25\nl 1 2\nf 1// -2 4/1/",
      "a.obj"));
}

TEST(ParseMesh, SplitsPolygonsInPlace) {
  // The dart's reflex corner is its second, so a fan from the first would cover the notch.
  const v1::Mesh mesh =
      Parsed("v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 3 0\nv 9 9 9\nf 1 2 3 4\nf 3 5 4\n", "a.obj");
  const auto& t = mesh.triangles();
  ASSERT_EQ(t.size(), 9);
  EXPECT_EQ(std::count(t.begin(), t.begin() + 6, 1), 2);
  EXPECT_EQ(std::count(t.begin(), t.begin() + 6, 3), 2);
  EXPECT_THAT(std::vector(t.begin() + 6, t.end()), ElementsAre(2, 4, 3));
}

TEST(ParseMesh, TakesObjNormalsByVertex) {
  const std::string start = kObjVertices + "vn 4 0 1\nvn 3 0 1\nvn 2 0 1\nvn 1 0 1\n";
  EXPECT_THAT(Parsed(start + "f 1//4 2//3 3//2\nf 1//4 3//2 4//1", "a.obj").normals().x(),
              ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(Parsed(start + "f 1 2 3\nf 1 3 4", "a.obj").normals().x(), ElementsAre(4, 3, 2, 1));
}

TEST(ParseMesh, LeavesOutNormalsThatAreNotOneForEachPlace) {
  for (const char* rest :
       {"vn 0 0 1\nvn 0 1 1\nf 1//1 2//1 3//1\nf 1//2 3//2 4//2",
        "vn 0 0 1\nvn 0 1 1\nv 0 0 0.5\nv 1 2 0.5\nf 1//1 2//1 3//1\nf 5//2 6//2 4//2",
        "vn 0 0 1\nf 1//1 2//1 3//1\nf 1 3 4", "vn 0 0 0\nf 1//1 2//1 3//1",
        "vn -nan(ind) 1.#QNAN -1.#IND00\nf 1//1 2//1 3//1", "f 1//7 2//7 3//7"}) {
    EXPECT_FALSE(Parsed(kObjVertices + rest, "a.obj").has_normals()) << rest;
  }
}

TEST(ParseMesh, ReadsTheVariantsOfOff) {
  for (const char* header : {"OFF 4 2 5\n", "OFF4 2 0\n", "4 2\n", "COFF\n4 2 0\n"}) {
    ExpectTheRoof(Parsed(header + kLists, "a.OFF"));
  }
  const v1::Mesh mesh = Parsed(
      "CNOFF\n4 3 0\n0 0 0.5 1 0 1 9 9 9\n1 0 0 2 0 1 9 9 9\n1 2 0.5 3 0 1 9 9 9\n"
      "0 2 -0.25 4 0 1 9 9 9\n3 0 1 2 0.5 0.5 0.5\n2 0 1\n3 0 2 3 255 0 0\n",
      "a.off");
  ExpectTheRoof(mesh);
  EXPECT_THAT(mesh.normals().x(), ElementsAre(1, 2, 3, 4));
}

TEST(ParseMesh, FindsPlyPropertiesAmongOthers) {
  const v1::Mesh mesh = Parsed(
      "ply\nformat ascii 1.0\nCreated by a scanner\nelement face 2\nproperty uint8 flags\n"
      "property list uchar float texcoord\nproperty list int uint vertex_index\n"
      "element vertex 4\nproperty double z\nproperty uchar red\nproperty double x\n"
      "property double y\nproperty float nx\nproperty float ny\nproperty float nz\n"
      "element edge 1\nproperty int a\nelement nothing 9000000000000\nend_header\n"
      "7 2 0.1 0.2 3 0 1 2\n7 0 3 0 2 3\n"
      "0.5 9 0 0 1 0 1\n0 9 1 0 2 0 1\n0.5 9 1 2 3 0 1\n-0.25 9 0 2 4 0 1\n5\n",
      "a.ply");
  ExpectTheRoof(mesh);
  EXPECT_THAT(mesh.normals().x(), ElementsAre(1, 2, 3, 4));
}

TEST(ParseMesh, KeepsTheOrientationOfPlyStrips) {
  const std::string strips =
      With(With(kPly, "face 2", "tristrips 1"), "3 0 1 2\n3 0 2 3", "8 1 2 0 3 -1 3 2 1");
  EXPECT_THAT(Parsed(strips, "a.ply").triangles(), ElementsAre(1, 2, 0, 0, 2, 3, 3, 2, 1));
}

TEST(ParseMesh, ReadsBinaryPly) {
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    for (const char* line_end : {"\n", "\r\n", "\r"}) {
      ExpectTheRoof(Parsed(BinaryPly(order, line_end), "a.ply"));
    }
  }
}

TEST(ParseMesh, ReadsBinaryStlWhateverItsTitle) {
  for (const char* title : {"", "solid roof", "ply", "OFF", "# roof"}) {
    ExpectTheRoof(Parsed(BinaryStl(title, 2), "roof"));
    ExpectTheRoof(Parsed(BinaryStl(title, 2) + std::string(100, '\0'), "a.stl"));
    ExpectTheRoof(Parsed(BinaryStl(title, 0), "a.stl"));
  }
}

TEST(ParseMesh, NamesWhereAFileGoesWrong) {
  struct Case {
    std::string bytes, name, message;
  };
  const std::string ply = BinaryPly(std::endian::big);
  for (const Case& c : std::vector<Case>{
           {"", "a.obj", "no vertices"},
           {kObjVertices, "a.obj", "no faces"},
           {"x,y,z\n1,2,3\n", "a.csv", "not PLY, OFF, STL or VTU, nor OBJ (line 1: \"x,y,z\""},
           {kObj + "v 1 2\n", "a.obj", "line 7: it ends where a number"},
           {kObj + "v 1 2 3x\n", "a.obj", "line 7: \"3x\" is not a number"},
           {kObj + "v 1 2 nan\n", "a.obj", "line 7: the coordinate \"nan\" is not finite"},
           {kObj + "v1 2 3\n", "a.obj", "line 7: \"v1\" is not an OBJ statement"},
           {kObj + "f 1 2 5\n", "a.obj", "line 7: face 3 uses vertex 5, but the vertices are"},
           {kObj + "f 0 1 2\n", "a.obj", "line 7: the corner \"0\" names no vertex"},
           {kObj + "f -5 1 2\n", "a.obj", "line 7: the corner \"-5\""},
           {kObj + "f 1 2 4294967299\n", "a.obj", "uses vertex 4294967299"},
           {kObj + "f 1 2\n", "a.obj", "line 7: face 3 has 2 corners"},
           {"v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nf 1 2 3 4", "a.obj", "face 1 crosses itself"},
           {With(kOff, "0 2 3", "0 2 4"), "a.off", "line 8: face 2 uses vertex 4"},
           {With(kOff, "3 0 2 3", "4000000000 0 2 3"), "a.off", "line 8: it ends"},
           {With(kOff, "4 2 0", "4 1 0"), "a.off", "line 8: the file goes on"},
           {With(kOff, "4 2 0", "4000000000000 2 0"), "a.off", "line 8: the file ends short"},
           {With(kOff, "4 2 0", "-4 2 0"), "a.off", "line 2: \"-4\" is not a count"},
           {With(kPly, "face 2", "face 4000000000000"), "a.ply", "\"face\" 3 of 4000000000000"},
           {With(kPly, "face 2", "face 1"), "a.ply", "line 15: the file goes on"},
           {With(kPly, "1 0 0\n", "1 0 0 0\n"), "a.ply", "line 11: \"vertex\" 2 of 4 has more"},
           {With(kPly, "0 2 3", "0 2 2.5"), "a.ply", "has 2.5 as a vertex number"},
           {With(kPly, "float z", "real z"), "a.ply", "line 6: a property needs"},
           {With(kPly, "float z", "float w"), "a.ply", "x, y and z"},
           {ply.substr(0, ply.size() - 1), "a.ply", "\"face\" 2 of 2 lies past the end"},
           {ply + "\3", "a.ply", "goes on"},
           {With(kStl, "vertex 1 0 0\n", ""), "a.stl", "line 6: face 1 has 2 corners"},
           {With(kStl, "endsolid roof\n", ""), "a.stl", "line 15: the file ends before endsolid"},
           {BinaryStl("solid", 4000000000), "a.stl", "promises 4000000000 faces, but it holds 2"},
           {BinaryStl("", 1), "a.stl", "promises 1 faces, but it holds 2"}}) {
    EXPECT_THAT(Refusal(c.bytes, c.name), AllOf(HasSubstr(c.name + ": "), HasSubstr(c.message)));
  }
}

TEST(ReadMeshFile, ReadsAFileOrSaysWhyNot) {
  const absl::StatusOr<v1::Mesh> cube = ReadMeshFile(DRAPE_TESTS_DIR "/data/seeds/mesh/cube.obj");
  ASSERT_TRUE(cube.ok()) << cube.status();
  EXPECT_EQ(cube->triangles_size(), 36);
  EXPECT_THAT(ReadMeshFile("absent.obj").status().ToString(),
              AllOf(HasSubstr("absent.obj"), HasSubstr("No such file")));
  EXPECT_THAT(ReadMeshFile(DRAPE_TESTS_DIR).status().ToString(), HasSubstr("directory"));
}

}  // namespace
}  // namespace drape::cli
