// Fits a hill through four samples, and prints its height and slope at one point.
// Of drape it needs only the .proto files: run ./generate.sh once, then `go run .`.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	drape "hill/drape/v1"
)

func main() {
	address := os.Getenv("DRAPE_SERVER")
	if address == "" {
		address = "127.0.0.1:50051"
	}
	connection, err := grpc.Dial(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	check(err)
	defer connection.Close()
	client := drape.NewInterpolatorClient(connection)
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	fit, err := client.Fit(ctx)
	check(err)
	checkSend(fit.Send(&drape.FitRequest{
		Model:  "hill",
		Points: &drape.Points{X: []float64{0, 1, 0, 1}, Y: []float64{0, 0, 1, 1}},
		Fields: []*drape.Field{{Name: "height", Values: []float64{0, 1, 2, 3}}},
	}))
	_, err = fit.CloseAndRecv()
	check(err)

	// To stream many batches, receive in one goroutine while another sends.
	query, err := client.Gradient(ctx)
	check(err)
	checkSend(query.Send(&drape.GradientRequest{
		Model:  "hill",
		Points: &drape.Points{X: []float64{0.5}, Y: []float64{0.25}},
	}))
	check(query.CloseSend())
	reply, err := query.Recv()
	check(err)
	height := reply.Fields[0]
	fmt.Printf("height %.6f, dx %.6f, dy %.6f\n", height.Values[0], height.Dx[0], height.Dy[0])
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Send gives io.EOF if the server has ended the call. The next receive then says why.
func checkSend(err error) {
	if err != io.EOF {
		check(err)
	}
}
